"""The routes of the accent feature."""
