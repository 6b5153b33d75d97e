"""The learned weights that join the scorers' opinions, whichever of them are at hand."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Integers
from engine.result import FAIR_FROM, GOOD_FROM, Evidence
from engine.weights import load_arrays, save_arrays

FUSION_FILE = "fusion.npz"
SCORERS = tuple(field.name for field in fields(Evidence))
"""In order of precedence: the first that has an opinion leads."""


@dataclass(frozen=True)
class FusionWeights:
    """The leading scorer keeps its scale. Each other one adds its weight times its surprise, which is how far
    its opinion lies from what it usually thinks when the leader gives that score.

    That is linear, so `words` and `syllables` hold a weight for each scorer and a constant, in one row for
    each set of scorers that can be at hand. `readings` turns a reading's features into its overall, accuracy,
    fluency and prosody scores: (people or eSpeak NG, features, 4). `joint` is for each of those the weight
    of the phone scorer's, the weight of that from `readings`, and a constant.
    """

    words: Floats
    syllables: Floats
    readings: Floats
    joint: Floats

    @classmethod
    def load(cls, weights: Path) -> "FusionWeights":
        return cls(**load_arrays(weights / FUSION_FILE))

    def save(self, weights: Path) -> None:
        save_arrays(weights / FUSION_FILE, asdict(self), compress=False)


def evidence_vector(evidence: Evidence) -> list[float]:
    """In the order of `SCORERS`, with NaN for what is missing."""
    return [np.nan if opinion is None else opinion for opinion in vars(evidence).values()]


def availability_masks(evidence: Floats) -> Integers:
    """Which scorers each row of `evidence` has, as the bits of a number."""
    numbers: Integers = np.isfinite(evidence) @ (1 << np.arange(len(SCORERS)))
    return numbers


def fuse(evidence: Floats, table: Floats) -> Floats:
    """One score for each row of `evidence` (cases, scorers), which has at least one that is not NaN.

    A wrong sound is too brief for the other scorers to notice, so what the phone scorer calls wrong stays so.
    """
    rows = table[availability_masks(evidence)]
    fused = (np.nan_to_num(evidence) * rows[:, :-1]).sum(axis=1) + rows[:, -1]
    # Full marks from all can add up to over 100. Cutting that off would make most good words tie.
    best = np.maximum(rows[:, :-1].sum(axis=1) * 100 + rows[:, -1], 100)
    fused -= np.maximum(fused - GOOD_FROM, 0) * (best - 100) / (best - GOOD_FROM)
    scores: Floats = np.clip(fused, 0, np.where(evidence[:, 0] < FAIR_FROM, FAIR_FROM - 1, 100))
    return scores
