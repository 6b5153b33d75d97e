"""The routes of the review feature."""
