"""The routes of the translation feature."""
