"""The routes of the admin feature."""
