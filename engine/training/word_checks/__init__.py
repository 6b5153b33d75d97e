"""Calibration of the word checks: the PCA checks and the AFCC-HMM word models."""

from engine.training.word_checks.step import train_word_checks

__all__ = ["train_word_checks"]
