"""Training the weights. Only commands import this, and it needs the `train` extra."""

from engine.training.recipe import train

__all__ = ["train"]
