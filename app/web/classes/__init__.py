"""The routes of the classes feature."""
