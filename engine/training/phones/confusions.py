"""What a recogniser hears in place of each phone in the weakest learners' readings."""

from collections.abc import Iterable

import numpy as np

from engine.acoustic.alignment import align
from engine.acoustic.codes import BLANK, CODE_COUNT
from engine.acoustic.features import span_means
from engine.acoustic.recogniser import PhoneRecogniser
from engine.arrays import Floats
from engine.training.data.utterances import Utterance

_WEAK_UP_TO = 6
"""The experts' mark for a reading. Better ones are never in danger of being refused."""
_SMOOTHING = 5.0
"""Each phone is taken to have been heard this often as any phone at all."""


def count_confusions(takes: Iterable[Utterance], recogniser: PhoneRecogniser) -> Floats:
    """(expected, heard) counts."""
    counts = np.zeros((CODE_COUNT, CODE_COUNT), np.float32)
    for take in takes:
        if take.is_learner and take.row.fields["scores"]["total"] <= _WEAK_UP_TO:
            posteriorgram = recogniser.recognise(take.encoding())
            if (alignment := align(posteriorgram, take.script())).words:
                np.add.at(counts, alignment.codes, span_means(np.exp(posteriorgram.spans), alignment.spans))
    counts[:, BLANK] = 0
    return counts


def confusion_odds(counts: Floats) -> Floats:
    """How many times likelier each phone is heard in each one's place than anywhere."""
    usual = (counts.sum(axis=0) + 1) / (counts.sum() + CODE_COUNT)
    chances = (counts + _SMOOTHING * usual) / (counts.sum(axis=1, keepdims=True) + _SMOOTHING)
    odds: Floats = chances / usual
    return odds
