"""The counts of oral reading fluency."""

from engine.miscues import ReadingCounts, count_reading, timed_reading

__all__ = ["ReadingCounts", "count_reading", "timed_reading"]
