"""The routes of the pronunciations feature."""
