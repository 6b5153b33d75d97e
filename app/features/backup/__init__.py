"""Copying a whole school: into a backup, out of one, and onto other servers."""
