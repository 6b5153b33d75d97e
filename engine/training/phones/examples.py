"""Training examples for the scorers: an utterance against its own text, and against texts with errors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from engine.acoustic.alignment import AlignedWord
from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Floats, Frames, Integers
from engine.scoring.phone.added_sounds import Gaps, find_gaps
from engine.scoring.phone.evidence import GopEvidence, Recognition
from engine.scoring.phone.features import PhoneFeatures, phone_features
from engine.scoring.phone.substitutions import UNNAMED, RivalFeatures, rival_features
from engine.text.script import Pronunciation, Script
from engine.training.data.corpora import SENTENCE_LABELS
from engine.training.data.utterances import Utterance
from engine.training.phones.simulated_errors import SimulatedError, draw_error, without_a_phone

_CHANGED_SHARE = 0.4


@dataclass(frozen=True)
class ChangedText:
    """An alignment with a text whose words at the keys of `errors` differ from the audio."""

    evidence: GopEvidence
    errors: Mapping[int, SimulatedError]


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


@dataclass(frozen=True)
class DetectorExample:
    """For each phone: its word's place, `wrong` as 1, 0 or NaN, and the code that was `said`, or `UNNAMED`.

    `trusted` is false in a word whose pronunciation is a guess.
    """

    utterance: Utterance
    features: RivalFeatures
    word: Integers
    wrong: Floats
    said: Integers
    trusted: np.ndarray
    is_changed: bool


@dataclass(frozen=True)
class GapExample:
    """For each gap: its word's place, and whether the audio has a sound there that the text lacks."""

    utterance: Utterance
    features: Frames
    word: Integers
    is_added: Floats
    is_changed: bool


def with_errors(
    utterance: Utterance, recognition: Recognition, as_read: GopEvidence, rarity: Floats, rng: Generator
) -> ChangedText | None:
    """Simulate errors in some of the well-spoken words, by preference those with rare phones."""
    errors = {}
    for word in _some_correct_words(utterance, as_read, rng, rarity):
        if error := draw_error(word.pronunciation, recognition.inventory, rarity, rng):
            errors[word.index] = error
    changed = _with_words(as_read.script, {index: error.expected for index, error in errors.items()})
    if errors and (evidence := recognition.against(changed)).alignment.words:
        return ChangedText(evidence, errors)
    return None


def scoring_example(
    utterance: Utterance, features: UtteranceFeatures, text: ChangedText, gaps: Gaps
) -> ScoringExample:
    alignment = text.evidence.alignment
    phone_labels, _ = _labels(utterance, text)
    swapped = _swapped(text)
    word_labels = np.ones(len(alignment.words), np.float32)
    for place, word in enumerate(alignment.words):
        if word.index in text.errors:
            word_labels[place] = np.nan
        elif utterance.is_learner:
            word_labels[place] = utterance.row.fields["words"][word.index]["accuracy"] / 10
    labels = [
        utterance.row.fields["scores"][name] / 10 if utterance.is_learner else 1 for name in SENTENCE_LABELS
    ]
    inputs = phone_features(features, text.evidence, gaps)
    return ScoringExample(
        utterance,
        replace(inputs, pooled=inputs.pooled.astype(np.float16)),
        np.where(swapped, np.float32(np.nan), phone_labels),
        word_labels,
        np.array(labels, np.float32) * (np.nan if text.errors else 1),
        swapped,
    )


def detector_example(utterance: Utterance, text: ChangedText, unit_statistics: Frames) -> DetectorExample:
    """A phone is wrong if it was swapped or the experts agree that it is, and right if they agree on that."""
    evidence = text.evidence
    labels, said = _labels(utterance, text)
    wrong = np.select([_swapped(text) > 0, labels <= 0.2, labels >= 0.8], [1, 1, 0], np.nan).astype(
        np.float32
    )
    features = rival_features(evidence, unit_statistics)
    trusted = np.array([not word.pronunciation.guessed for word in evidence.alignment.words])
    return DetectorExample(
        utterance,
        replace(features, pairs=features.pairs.astype(np.float16)),
        evidence.word_of_phone,
        wrong,
        said,
        trusted[evidence.word_of_phone],
        bool(text.errors),
    )


def gap_example(utterance: Utterance, text: ChangedText, gaps: Gaps) -> GapExample:
    """Gaps that hold nothing. Those beside a simulated error teach that a substitution is no addition."""
    words = text.evidence.word_of_phone[gaps.sides.max(axis=1)]
    is_added = np.zeros(len(words), np.float32)
    for place, word in enumerate(text.evidence.alignment.words):
        error = text.errors.get(word.index)
        if word.pronunciation.guessed or (error and error.said is None):
            is_added[words == place] = np.nan
    return GapExample(utterance, gaps.features, words, is_added, bool(text.errors))


def shortened_gap_examples(
    utterance: Utterance, recognition: Recognition, as_read: GopEvidence, rng: Generator
) -> Iterator[GapExample]:
    """The gaps left by taking one phone out of some words of the text."""
    shorter = {
        word.index: found
        for word in _some_correct_words(utterance, as_read, rng)
        if (found := without_a_phone(word.pronunciation, recognition.inventory, rng))
    }
    evidence = recognition.against(_with_words(as_read.script, {at: each[0] for at, each in shorter.items()}))
    if not shorter or not evidence.alignment.words:
        return
    gaps, rows = find_gaps(evidence), []
    interrupted = {insertion.before_word for insertion in evidence.alignment.insertions}
    for word in evidence.alignment.words:
        if word.index in shorter and interrupted.isdisjoint((word.index, word.index + 1)):
            at = word.phones.start + shorter[word.index][1]
            rows += np.flatnonzero(
                gaps.sides[:, 0] == at - 1 if at == word.phones.stop else gaps.sides[:, 1] == at
            ).tolist()
    yield GapExample(
        utterance, gaps.features[rows], np.arange(len(rows)), np.ones(len(rows), np.float32), True
    )


def _some_correct_words(
    utterance: Utterance, as_read: GopEvidence, rng: Generator, rarity: Floats | None = None
) -> list[AlignedWord]:
    words = [
        word
        for word in as_read.alignment.words
        if _phone_labels(utterance, word).min() == 1 and not word.pronunciation.guessed
    ]
    weights = np.array(
        [1 if rarity is None else rarity[as_read.alignment.codes[word.phones]].max() for word in words]
    )
    order = np.argsort(rng.exponential(size=len(words)) / weights)
    return [words[index] for index in order[: max(1, round(_CHANGED_SHARE * len(as_read.script.words)))]]


def _with_words(script: Script, expected: Mapping[int, Pronunciation]) -> Script:
    words = (
        replace(word, pronunciations=(expected[index],)) if index in expected else word
        for index, word in enumerate(script.words)
    )
    return replace(script, words=tuple(words))


def _phone_labels(utterance: Utterance, word: AlignedWord) -> Floats:
    if utterance.is_learner:
        return np.array(
            [each / 2 for each in utterance.row.fields["words"][word.index]["phone_accuracy"]], np.float32
        )
    return np.ones(len(word.pronunciation.phones), np.float32)


def _labels(utterance: Utterance, text: ChangedText) -> tuple[Floats, Integers]:
    """Each phone's rating, and the code that was said in a swapped phone's place."""
    alignment = text.evidence.alignment
    labels, said = np.ones(len(alignment.codes), np.float32), np.full(len(alignment.codes), UNNAMED)
    for word in alignment.words:
        if not (error := text.errors.get(word.index)):
            labels[word.phones] = _phone_labels(utterance, word)
        elif error.said is not None:
            said[word.phones.start + error.wrong[0]] = text.evidence.inventory.codes[error.said]
    return labels, said


def _swapped(text: ChangedText) -> Floats:
    swapped = np.zeros(len(text.evidence.alignment.codes), np.float32)
    for word in text.evidence.alignment.words:
        if error := text.errors.get(word.index):
            swapped[word.phones.start + np.array(error.wrong)] = 1
    return swapped
