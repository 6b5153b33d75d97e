"""How the PCA checks and the word HMMs are calibrated."""

from engine.training.word_checks.step import train_word_checks

__all__ = ["train_word_checks"]
