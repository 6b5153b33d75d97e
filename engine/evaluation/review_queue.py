"""Whether the review queue's order leads a teacher to the verdicts that are wrong."""

from collections.abc import Iterator

import numpy as np

from engine.evaluation.expert_agreement import MISPRONOUNCED_UP_TO
from engine.evaluation.figures import Column
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged
from engine.scoring.uncertainty import score_uncertainty


def _share_in_first_fifth(doubts: Column, disputed: Column) -> float:
    """A queue in no order would give a fifth."""
    first = np.argsort(-doubts, kind="stable")[: round(len(doubts) / 5)]
    return float(disputed[first].sum() / disputed.sum()) if disputed.any() else np.nan


_FOUND = ProbeMetric(
    "Word verdicts that the experts dispute, found in the review queue's first fifth", _share_in_first_fifth
)


def review_queue_probe(trial: ProbeContext) -> Iterator[Observation]:
    marks = [word.get("accuracy") for word in trial.row.fields.get("words") or ()]
    if trial.result.scores and marks and None not in marks:
        pairs = zip(trial.result.words, marks, strict=True)
        yield (
            _FOUND,
            score_uncertainty(trial.result),
            sum(is_flagged(word) != (mark <= MISPRONOUNCED_UP_TO) for word, mark in pairs),
        )
