"""The routes of the lessons feature."""
