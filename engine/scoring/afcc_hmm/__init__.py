"""Ge's word HMMs on adaptive-frequency cepstral coefficients (AFCC)."""

from engine.scoring.afcc_hmm.check import AfccHmmCheck, word_scale

__all__ = ["AfccHmmCheck", "word_scale"]
