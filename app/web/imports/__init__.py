"""The routes of the imports feature."""
