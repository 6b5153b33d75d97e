"""The routes of the privacy feature."""
