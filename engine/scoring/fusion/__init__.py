"""Joins the scorers' evidence into one judgement."""

from engine.scoring.fusion.scorer import ReferenceScorer

__all__ = ["ReferenceScorer"]
