"""The scorer's training examples: takes as they were read, and the same takes against swapped texts."""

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
from engine.training.data.utterances import Utterance
from engine.training.phones.simulated_errors import SimulatedError, draw_error

SENTENCE_LABELS = ("total", "accuracy", "fluency", "prosodic")
_SWAPPED_SHARE = 0.27


@dataclass(frozen=True)
class ScoringExample:
    """Marks run from 0 to 1, and are NaN where nobody knows. `swapped` is 1 for a phone that was not said."""

    take: Utterance
    features: PhoneFeatures
    phone_marks: Floats
    word_marks: Floats
    sentence_marks: Floats
    swapped: Floats


def scoring_examples(
    take: Utterance, hearing: UtteranceFeatures, posteriorgram: Posteriorgram, rng: Generator
) -> Iterator[ScoringExample]:
    """The take against its own text, then against one with a few words swapped."""
    script = take.script()
    alignment = align(posteriorgram, script)
    if not alignment.words:
        return
    yield _example(take, hearing, posteriorgram, alignment, script, {})
    well_said = [
        word for word in alignment.words if _phone_labels(take, word.index, word.pronunciation).min() == 1
    ]
    words, mistakes = list(script.words), {}
    for choice in rng.permutation(len(well_said))[: max(1, round(_SWAPPED_SHARE * len(words)))]:
        word = well_said[choice]
        if mistake := draw_error(word.pronunciation, rng):
            mistakes[word.index] = mistake
            words[word.index] = replace(words[word.index], pronunciations=(mistake.expected,))
    changed = replace(script, words=tuple(words))
    if mistakes and (realigned := align(posteriorgram, changed)).words:
        yield _example(take, hearing, posteriorgram, realigned, changed, mistakes)


def _phone_labels(take: Utterance, index: int, pronunciation: Pronunciation) -> Floats:
    if take.is_learner:
        return np.array([mark / 2 for mark in take.row.fields["words"][index]["phone_accuracy"]], np.float32)
    return np.ones(len(pronunciation.phones), np.float32)


def _example(
    take: Utterance,
    hearing: UtteranceFeatures,
    posteriorgram: Posteriorgram,
    alignment: ForcedAlignment,
    script: Script,
    mistakes: dict[int, SimulatedError],
) -> ScoringExample:
    phone_marks, swapped = (
        np.ones(len(alignment.codes), np.float32),
        np.zeros(len(alignment.codes), np.float32),
    )
    word_marks = np.ones(len(alignment.words), np.float32)
    for place, word in enumerate(alignment.words):
        if mistake := mistakes.get(word.index):
            wrong = word.phones.start + np.array(mistake.wrong)
            swapped[wrong] = 1
            phone_marks[wrong] = word_marks[place] = np.nan
        elif take.is_learner:
            phone_marks[word.phones] = _phone_labels(take, word.index, word.pronunciation)
            word_marks[place] = take.row.fields["words"][word.index]["accuracy"] / 10
    marks = [take.row.fields["scores"][name] / 10 if take.is_learner else 1 for name in SENTENCE_LABELS]
    sentence_marks = np.array(marks, np.float32) * (np.nan if mistakes else 1)
    features = phone_features(hearing, posteriorgram, alignment, script)
    features = replace(features, pooled=features.pooled.astype(np.float16))
    return ScoringExample(take, features, phone_marks, word_marks, sentence_marks, swapped)
