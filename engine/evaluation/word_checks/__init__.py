"""The figures of the PCA checks and the word HMMs, each with many real examples."""

from engine.evaluation.word_checks.suite import word_check_figures

__all__ = ["word_check_figures"]
