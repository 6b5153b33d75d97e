"""The routes of the assignments feature."""
