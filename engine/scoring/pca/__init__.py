"""Ge's eigenspace checks: is it this word, is it native-like, and which syllable is off."""

from engine.scoring.pca.check import PcaCheck

__all__ = ["PcaCheck"]
