"""The routes of the details feature."""
