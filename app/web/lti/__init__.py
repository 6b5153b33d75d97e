"""The routes and pages of LTI."""
