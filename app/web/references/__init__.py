"""The routes of the references feature."""
