"""The routes of the practice feature."""
