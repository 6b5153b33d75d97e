"""Evaluation of the PCA checks and the AFCC-HMM word models, with many real exemplars per word."""

from engine.evaluation.word_checks.suite import word_check_figures

__all__ = ["word_check_figures"]
