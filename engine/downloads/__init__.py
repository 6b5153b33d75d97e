"""Download and verification of the models that are too large to ship."""

from engine.downloads.folder import ModelFolder

__all__ = ["ModelFolder"]
