"""The training steps, on their own so that the command line starts quickly."""

from engine.training.steps import TrainingStep

__all__ = ["TrainingStep"]
