"""Rosters and lessons from files."""
