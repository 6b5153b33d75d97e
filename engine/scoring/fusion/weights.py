"""Linear score fusion, with learned weights for each subset of scorers that can be available."""

from dataclasses import asdict, dataclass, fields
from pathlib import Path

import numpy as np

from engine.arrays import Floats, Integers
from engine.result import FAIR_FROM, GOOD_FROM, Evidence
from engine.weights import load_arrays, save_arrays

FUSION_FILE = "fusion.npz"
SCORERS = tuple(field.name for field in fields(Evidence))
"""In order of precedence: the first that has a score leads."""


@dataclass(frozen=True)
class FusionWeights:
    """The leading scorer keeps its scale, and each other adds its weighted residual given the leader's score.

    That is linear, so `words` and `syllables` hold a weight for each scorer and a bias, in one row for each
    availability mask. `readings` maps utterance features to the overall, accuracy, fluency and prosody
    scores: (human or eSpeak NG reference, features, 4). For each of those four, `joint` holds the weight of
    the phone scorer's value, the weight of the value from `readings`, and a bias.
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
    """The scores in the order of `SCORERS`, with NaN for a missing one."""
    return [np.nan if score is None else score for score in vars(evidence).values()]


def availability_masks(evidence: Floats) -> Integers:
    """For each row of `evidence`, a bit mask of the scorers that gave a score."""
    numbers: Integers = np.isfinite(evidence) @ (1 << np.arange(len(SCORERS)))
    return numbers


def fuse(evidence: Floats, table: Floats) -> Floats:
    """One score for each row of `evidence` (cases, scorers), which has at least one that is not NaN.

    A wrong or added sound is too brief for the other scorers to notice, so they never better the phone
    scorer's verdict.
    """
    rows = table[availability_masks(evidence)]
    fused = (np.nan_to_num(evidence) * rows[:, :-1]).sum(axis=1) + rows[:, -1]
    # Full marks from all can add up to over 100. Cutting that off would make most good words tie.
    best = np.maximum(rows[:, :-1].sum(axis=1) * 100 + rows[:, -1], 100)
    fused -= np.maximum(fused - GOOD_FROM, 0) * (best - 100) / (best - GOOD_FROM)
    verdicts = [evidence[:, 0] < FAIR_FROM, evidence[:, 0] < GOOD_FROM]
    scores: Floats = np.clip(fused, 0, np.select(verdicts, [FAIR_FROM - 1, GOOD_FROM - 1], 100))
    return scores
