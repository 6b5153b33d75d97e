"""Ge's PCA word checks: word verification, native-likeness, and the syllable that is off."""

from engine.scoring.pca.check import PcaCheck

__all__ = ["PcaCheck"]
