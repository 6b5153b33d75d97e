"""Routes that import rosters and lessons, and export lessons."""
