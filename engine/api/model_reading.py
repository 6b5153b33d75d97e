"""The model voice's clearest reading of a text."""

from engine.model_reading import SHORT_CHARACTERS, clearest_reading

__all__ = ["SHORT_CHARACTERS", "clearest_reading"]
