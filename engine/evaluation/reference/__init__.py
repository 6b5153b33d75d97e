"""The figures of scoring against references."""

from engine.evaluation.reference.suite import reference_figures

__all__ = ["reference_figures"]
