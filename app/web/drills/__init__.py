"""The routes of the drills feature."""
