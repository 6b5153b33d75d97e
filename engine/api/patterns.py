"""Pooling the evidence for habits over attempts."""

from engine.patterns import MAX_STRENGTH, TONE_LETTERS, Tally, find_patterns, ipa_of, pooled_patterns, tally

__all__ = ["MAX_STRENGTH", "TONE_LETTERS", "Tally", "find_patterns", "ipa_of", "pooled_patterns", "tally"]
