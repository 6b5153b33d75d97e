"""The routes of the sounds feature."""
