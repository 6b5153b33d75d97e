"""The routes of the operations feature."""
