"""The pronunciations that a teacher may fix for a word."""

from engine.text.fixable_readings import fixable_readings

__all__ = ["fixable_readings"]
