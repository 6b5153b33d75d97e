"""Leanings: how far each phone lies towards its best rival, on a scale set by natives' tokens of it."""

import numpy as np

from engine.arrays import Floats, Integers
from engine.patterns import MAX_STRENGTH, MIN_STRENGTH
from engine.scoring.phone.evidence import GopEvidence

STRENGTHS = np.array([MIN_STRENGTH, 2.3, 3.0, 4.0, MAX_STRENGTH])
"""The strengths at which natives' doubts are tabulated: a share exp(-strength) of tokens lies above each."""


def rival_doubts(evidence: GopEvidence) -> tuple[Integers, Floats]:
    """Each phone's best rival, foreign sounds included, and its prior-weighted log-likelihood ratio."""
    inventory, alignment = evidence.inventory, evidence.alignment
    *others, ratios = (
        (each.ctc - evidence.own(each.ctc) + each.mean - evidence.own(each.mean)) / 2
        for each in evidence.scores
    )
    for other in others:
        ratios[:, : other.shape[1]] = (ratios[:, : other.shape[1]] + other) / 2
    is_neighbour = inventory.is_beside(alignment.context[:, ::2])
    weighted = ratios + inventory.log_priors[alignment.codes] - 2 * is_neighbour
    return weighted.argmax(axis=1), weighted.max(axis=1)


def context_classes(evidence: GopEvidence) -> Integers:
    """1 where natives vary more, which is in unstressed vowels and word-final consonants, and otherwise 0."""
    is_vowel = evidence.inventory.is_vowel[evidence.alignment.codes]
    return np.where(is_vowel, ~evidence.is_stressed, evidence.is_final).astype(np.int64)


def leaning_strengths(doubts: Floats, native_doubts: Floats) -> Floats:
    """`native_doubts` is (phones, len(STRENGTHS)). A phone that does not lean has strength 0."""
    pairs = zip(doubts, native_doubts, strict=True)
    return np.array([np.interp(doubt, table, STRENGTHS, left=0) for doubt, table in pairs], np.float32)
