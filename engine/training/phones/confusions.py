"""The recogniser's phone confusion matrix on the lowest-rated learners, for the text match check."""

from collections.abc import Iterable

import numpy as np

from engine.acoustic.alignment import align
from engine.acoustic.codes import BLANK, CODE_COUNT
from engine.acoustic.features import span_means
from engine.acoustic.recogniser import PhoneRecogniser
from engine.arrays import Floats
from engine.training.data.utterances import Utterance

_WEAK_UP_TO = 6
"""The highest sentence rating used, out of 10. Better readings are never at risk of refusal."""
_SMOOTHING = 5.0
"""The pseudo-count with which each row is smoothed towards the marginal distribution."""


def count_confusions(utterances: Iterable[Utterance], recogniser: PhoneRecogniser) -> Floats:
    """(expected, recognised) soft counts, from the mean posteriors of force-aligned phones."""
    counts = np.zeros((CODE_COUNT, CODE_COUNT), np.float32)
    for utterance in utterances:
        if utterance.is_learner and utterance.row.fields["scores"]["total"] <= _WEAK_UP_TO:
            posteriorgram = recogniser.recognise(utterance.encoding())
            if (alignment := align(posteriorgram, utterance.script())).words:
                np.add.at(
                    counts, alignment.codes, span_means(np.exp(posteriorgram.framewise), alignment.spans)
                )
    counts[:, BLANK] = 0
    return counts


def confusion_odds(counts: Floats) -> Floats:
    """(expected, recognised) ratios P(recognised | expected) / P(recognised)."""
    marginal = (counts.sum(axis=0) + 1) / (counts.sum() + CODE_COUNT)
    probabilities = (counts + _SMOOTHING * marginal) / (counts.sum(axis=1, keepdims=True) + _SMOOTHING)
    odds: Floats = probabilities / marginal
    return odds
