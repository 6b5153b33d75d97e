"""Training examples for the scoring model: utterances against their own text, and with simulated errors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.alignment import ForcedAlignment, align
from engine.acoustic.features import UtteranceFeatures
from engine.acoustic.recogniser import Posteriorgram
from engine.arrays import Floats
from engine.scoring.phone.features import PhoneFeatures, phone_features
from engine.text.script import Pronunciation, Script
from engine.training.data.corpora import SENTENCE_LABELS
from engine.training.data.utterances import Utterance
from engine.training.phones.simulated_errors import SimulatedError, draw_error

_SWAPPED_SHARE = 0.27


@dataclass(frozen=True)
class ScoringExample:
    """One utterance's phone features and labels.

    Labels run from 0 to 1, and are NaN where unknown. `swapped` is 1 for a phone that the audio lacks.
    """

    utterance: Utterance
    features: PhoneFeatures
    phone_labels: Floats
    word_labels: Floats
    sentence_labels: Floats
    swapped: Floats


def scoring_examples(
    utterance: Utterance, features: UtteranceFeatures, posteriorgram: Posteriorgram, rng: Generator
) -> Iterator[ScoringExample]:
    """Yield the utterance against its own text, then against one with simulated errors in a few words."""
    script = utterance.script()
    alignment = align(posteriorgram, script)
    if not alignment.words:
        return
    yield _example(utterance, features, posteriorgram, alignment, script, {})
    correct = [
        word
        for word in alignment.words
        if _phone_labels(utterance, word.index, word.pronunciation).min() == 1
    ]
    words, errors = list(script.words), {}
    for choice in rng.permutation(len(correct))[: max(1, round(_SWAPPED_SHARE * len(words)))]:
        word = correct[choice]
        if error := draw_error(word.pronunciation, rng):
            errors[word.index] = error
            words[word.index] = replace(words[word.index], pronunciations=(error.expected,))
    changed = replace(script, words=tuple(words))
    if errors and (realigned := align(posteriorgram, changed)).words:
        yield _example(utterance, features, posteriorgram, realigned, changed, errors)


def _phone_labels(utterance: Utterance, index: int, pronunciation: Pronunciation) -> Floats:
    if utterance.is_learner:
        return np.array(
            [label / 2 for label in utterance.row.fields["words"][index]["phone_accuracy"]], np.float32
        )
    return np.ones(len(pronunciation.phones), np.float32)


def _example(
    utterance: Utterance,
    utterance_features: UtteranceFeatures,
    posteriorgram: Posteriorgram,
    alignment: ForcedAlignment,
    script: Script,
    errors: dict[int, SimulatedError],
) -> ScoringExample:
    phone_labels, swapped = (
        np.ones(len(alignment.codes), np.float32),
        np.zeros(len(alignment.codes), np.float32),
    )
    word_labels = np.ones(len(alignment.words), np.float32)
    for place, word in enumerate(alignment.words):
        if error := errors.get(word.index):
            wrong = word.phones.start + np.array(error.wrong)
            swapped[wrong] = 1
            phone_labels[wrong] = word_labels[place] = np.nan
        elif utterance.is_learner:
            phone_labels[word.phones] = _phone_labels(utterance, word.index, word.pronunciation)
            word_labels[place] = utterance.row.fields["words"][word.index]["accuracy"] / 10
    labels = [
        utterance.row.fields["scores"][name] / 10 if utterance.is_learner else 1 for name in SENTENCE_LABELS
    ]
    sentence_labels = np.array(labels, np.float32) * (np.nan if errors else 1)
    features = phone_features(utterance_features, posteriorgram, alignment, script)
    features = replace(features, pooled=features.pooled.astype(np.float16))
    return ScoringExample(utterance, features, phone_labels, word_labels, sentence_labels, swapped)
