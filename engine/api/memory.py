"""Returning freed memory to the operating system."""

from engine.memory import release_memory, tune_malloc

__all__ = ["release_memory", "tune_malloc"]
