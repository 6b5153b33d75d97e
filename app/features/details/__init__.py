"""Scoring details of an attempt, for teachers."""
