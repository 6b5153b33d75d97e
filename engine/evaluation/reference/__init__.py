"""Evaluation of scoring against reference recordings."""

from engine.evaluation.reference.suite import reference_figures, reference_probe_figures

__all__ = ["reference_figures", "reference_probe_figures"]
