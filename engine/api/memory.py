"""Bounding what stays in memory, and returning the rest to the operating system."""

from engine.memory import release_memory, tune_malloc
from engine.preparation.cache_size import ITEMS_IN_MEMORY, places_taken

__all__ = ["ITEMS_IN_MEMORY", "places_taken", "release_memory", "tune_malloc"]
