"""The routes of the accounts feature."""
