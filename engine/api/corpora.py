"""Conversion of published corpora into manifests."""

from engine.training.published.conversion import convert_corpora

__all__ = ["convert_corpora"]
