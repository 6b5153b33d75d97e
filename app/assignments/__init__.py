"""Homework and the gradebook."""
