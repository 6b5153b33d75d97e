"""Lessons, their items and the teachers' recordings."""
