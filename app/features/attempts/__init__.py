"""Stored attempts and their results."""
