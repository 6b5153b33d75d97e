"""The routes of the progress feature."""
