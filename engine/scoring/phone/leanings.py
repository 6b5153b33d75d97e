"""Leanings: how far each phone lies towards a rival, on a scale set by natives' tokens of it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats, Frames, Integers
from engine.patterns import MAX_STRENGTH, MIN_STRENGTH
from engine.scoring.phone.evidence import GopEvidence

STRENGTHS = np.array([MIN_STRENGTH, 2.3, 3.0, 4.0, MAX_STRENGTH])
"""The strengths at which natives' doubts are tabulated: a share exp(-strength) of tokens lies above each."""
_LOG_PRIORS = np.array([-np.inf, -12, -4, -1.5, 0, 0], np.float32)
"""For each `Rivalry`. A habit is nearly always a near or a foreign sound."""
_NEIGHBOUR_COST = 2


@dataclass(frozen=True)
class RivalRatios:
    """Each phone's code and context class, and the log-likelihood ratio and log prior of each rival.

    The class is 1 where natives vary more, which is in unstressed vowels and word-final consonants.
    """

    codes: Integers
    classes: Integers
    ratios: Frames
    priors: Frames

    @classmethod
    def of(cls, evidence: GopEvidence) -> "RivalRatios":
        """By the multilingual recogniser alone, as the English one has learned to overlook an accent."""
        inventory, codes, scores = evidence.inventory, evidence.alignment.codes, evidence.scores[-1]
        is_neighbour = inventory.is_beside(evidence.alignment.context[:, ::2])
        classes = np.where(inventory.is_vowel[codes], ~evidence.is_stressed, evidence.is_final)
        ratios = (scores.ctc - evidence.own(scores.ctc) + scores.mean - evidence.own(scores.mean)) / 2
        priors = _LOG_PRIORS[inventory.rivalry[codes]] - np.float32(_NEIGHBOUR_COST) * is_neighbour
        return cls(codes, classes.astype(np.int64), ratios.astype(np.float32), priors.astype(np.float32))

    def doubts(self, usual: Floats | None = None) -> tuple[Integers, Floats]:
        """Each phone's best rival, and its prior-weighted ratio.

        With `usual`, which is natives' mean ratios as (codes, classes, codes), both are of the excess over
        those. An accent that moves every token a little then shows, though none changes its phone.
        """
        weighted = self.ratios + self.priors - (0 if usual is None else usual[self.codes, self.classes])
        return weighted.argmax(axis=1), weighted.max(axis=1)


def leaning_strengths(doubts: Floats, native_doubts: Floats) -> Floats:
    """`native_doubts` is (phones, len(STRENGTHS)). A phone that does not lean has strength 0."""
    pairs = zip(doubts, native_doubts, strict=True)
    return np.array([np.interp(doubt, table, STRENGTHS, left=0) for doubt, table in pairs], np.float32)
