"""How well the review queue's order finds the word verdicts that experts disagree with."""

from collections.abc import Iterator

import numpy as np

from engine.evaluation.expert_agreement import MISPRONOUNCED_UP_TO
from engine.evaluation.figures import Column
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric, is_flagged
from engine.scoring.uncertainty import score_uncertainty


def _share_in_first_fifth(uncertainties: Column, disputed: Column) -> float:
    """The share of disputed words in the most uncertain fifth of utterances. Chance level is 0.2."""
    first = np.argsort(-uncertainties, kind="stable")[: round(len(uncertainties) / 5)]
    return float(disputed[first].sum() / disputed.sum()) if disputed.any() else np.nan


_FOUND = ProbeMetric(
    "Word verdicts that the experts dispute, found in the review queue's first fifth", _share_in_first_fifth
)


def review_queue_probe(context: ProbeContext) -> Iterator[Observation]:
    """The utterance's uncertainty, and the number of word verdicts that differ from the experts'."""
    labels = [word.get("accuracy") for word in context.row.fields.get("words") or ()]
    if context.result.scores and labels and None not in labels:
        pairs = zip(context.result.words, labels, strict=True)
        yield (
            _FOUND,
            score_uncertainty(context.result),
            sum(is_flagged(word) != (label <= MISPRONOUNCED_UP_TO) for word, label in pairs),
        )
