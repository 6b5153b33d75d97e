"""Homework, tests and the gradebook."""
