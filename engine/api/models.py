"""The downloaded models and the shipped weights."""

from engine.downloads import ModelFolder
from engine.weights import SHIPPED_WEIGHTS, model_version, weight_files

__all__ = ["SHIPPED_WEIGHTS", "ModelFolder", "model_version", "weight_files"]
