"""Score fusion: combines the phone scorer, DTW and the word checks into one `RawScores`."""

from engine.scoring.fusion.scorer import ReferenceScorer

__all__ = ["ReferenceScorer"]
