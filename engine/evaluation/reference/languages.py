"""Natives of other languages, scored against another speaker's reference or against eSpeak NG."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.random import Generator

from engine.acoustic.segmentation import TextLayout
from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.evaluation.figures import Figure, bootstrap_figure, mean
from engine.evaluation.probes import is_flagged
from engine.evaluation.reference.harness import EvaluationHarness, sample_rows, speaker_of
from engine.manifest import Row
from engine.preparation.item import PreparedItem
from engine.synthesis.stand_ins import ESPEAK_STAND_INS
from engine.text.frontend import read_text
from engine.training.data.splices import LONG_SYLLABLE_SECONDS, splice

_TEACHERS = 2
_OTHER_TEXT = "Another sentence gives wrong_text"
_REFUSED = "The right text is refused"

Outcome: TypeAlias = tuple[str, bool]
"""A metric's name, and whether one case meets it."""
T = TypeVar("T")


def human_reference_figures(harness: EvaluationHarness, rows: Sequence[Row], data: str) -> Iterator[Figure]:
    """False alarms and splice detection on emodb, against another speaker's reference.

    Each text has two references in neutral emotion. The attempts are in any emotion.
    """
    rng = np.random.default_rng(0)
    items: dict[str, list[tuple[str, PreparedItem]]] = defaultdict(list)
    for row in sample_rows((row for row in rows if row.fields["emotion"] == "neutral"), len(rows)):
        if len(items[row.text]) < _TEACHERS and speaker_of(row) not in dict(items[row.text]):
            items[row.text].append(
                (speaker_of(row), harness.prepare(row.text, language=row.language, references=[row.audio]))
            )
    outcomes = []
    for row in rows:
        usable = [item for teachers in items.values() for name, item in teachers if name != speaker_of(row)]
        own = _choice([item for item in usable if item.script.text == row.text], rng)
        other = _choice([item for item in usable if item.script.text != row.text], rng)
        found = [
            *_unmodified_outcomes(harness, row, own, other),
            *_splice_outcomes(harness, row, own, rows, rng),
        ]
        outcomes += [(name, speaker_of(row), outcome) for name, outcome in found]
    return _figures(outcomes, data)


def synthetic_reference_figures(
    harness: EvaluationHarness, rows: Sequence[Row], data: str
) -> Iterator[Figure]:
    """False alarms and text rejection with eSpeak NG as the reference.

    `rows` share one language. A text that cannot be prepared counts as a failure in both rejection metrics.
    """
    scripts, items = [], {}
    for row in rows:
        try:
            scripts.append(read_text(row.text, language=row.language))
        except Refusal:
            continue
    for variant in ESPEAK_STAND_INS:
        harness.voices.synthesise([script for script in scripts if script.has_sounds], variant)
    for script in scripts:
        try:
            items[script.text] = harness.prepare(script.text, language=script.language)
        except Refusal:
            continue
    rng, outcomes = np.random.default_rng(0), []
    for row in rows:
        other = _choice([item for text, item in items.items() if text != row.text], rng)
        found = (
            _unmodified_outcomes(harness, row, items[row.text], other)
            if row.text in items
            else [(_REFUSED, True), (_OTHER_TEXT, False)]
        )
        outcomes += [(name, speaker_of(row), outcome) for name, outcome in found]
    return _figures(outcomes, data)


def _unmodified_outcomes(
    harness: EvaluationHarness, row: Row, own: PreparedItem, other: PreparedItem
) -> Iterator[Outcome]:
    """Score the recording against its own item and against another text's."""
    result = harness.assess_item(row.audio, own)
    yield _REFUSED, result.status != "scored"
    yield _OTHER_TEXT, harness.assess_item(row.audio, other).status == "wrong_text"
    for flagged in list(map(is_flagged, result.words)) or [True] * len(own.script.words):
        yield "Words flagged", flagged


def _splice_outcomes(
    harness: EvaluationHarness, row: Row, item: PreparedItem, rows: Sequence[Row], rng: Generator
) -> Iterator[Outcome]:
    """Replace one long syllable with another by the same speaker, and check that it is detected.

    A row is used only if the corpus marks as many syllables as the text has, so that the replaced one is
    known.
    """
    annotated, layout = _syllables(row), TextLayout.default(item.script)
    places = [at for at, (_, span) in enumerate(annotated) if _is_long(span)]
    if len(annotated) != layout.first_syllable[-1] or not places:
        return
    at = _choice(places, rng)
    donors = [each for each in rows if speaker_of(each) == speaker_of(row) and each.text != row.text]
    pieces = [
        (each, span)
        for each in donors
        for label, span in _syllables(each)
        if _is_long(span) and label != annotated[at][0]
    ]
    donor, span = _choice(pieces, rng)
    samples = splice(decode(row.audio), annotated[at][1], decode(donor.audio)[span])
    words = harness.assess_item(encode_wav(samples / np.abs(samples).max()), item).words
    index = layout.word_of_syllable[at]
    flagged = bool(words) and is_flagged(words[index])
    yield "A long syllable replaced: its word is flagged", flagged
    if flagged and len(scores := [syllable.score for syllable in words[index].syllables]) > 1:
        changed = scores.pop(at - layout.first_syllable[index])
        yield "In such a word of several syllables, the replaced one scores lowest", changed < min(scores)


def _syllables(row: Row) -> list[tuple[str, slice]]:
    """The label and the sample range of each syllable that the corpus marks."""
    return [
        (label, slice(round(start * SAMPLE_RATE), round(end * SAMPLE_RATE)))
        for (label, start), (_, end) in pairwise(row.fields.get("syllable_starts") or ())
        if label != "."
    ]


def _is_long(span: slice) -> bool:
    return bool(span.stop - span.start >= LONG_SYLLABLE_SECONDS * SAMPLE_RATE)


def _choice(choices: Sequence[T], rng: Generator) -> T:
    return choices[int(rng.integers(len(choices)))]


def _figures(outcomes: Sequence[tuple[str, str, bool]], data: str) -> Iterator[Figure]:
    for name in dict.fromkeys(name for name, _, _ in outcomes):
        _, speakers, values = zip(*(each for each in outcomes if each[0] == name), strict=True)
        yield bootstrap_figure(name, data, mean, speakers, values, unit="percent")
