"""The models that are too large to ship, downloaded on first need."""

from engine.downloads.folder import ModelFolder

__all__ = ["ModelFolder"]
