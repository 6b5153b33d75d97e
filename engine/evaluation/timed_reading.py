"""Timed reading: the count at the cut-off, and miscues that are spliced into natives' readings."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from engine.arrays import Samples
from engine.assessor import Assessor
from engine.audio.playback import encode_wav
from engine.audio.timebase import SAMPLE_RATE
from engine.evaluation.figures import Figure
from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric
from engine.evaluation.suite import probe_figures
from engine.manifest import Row
from engine.miscues import count_reading
from engine.result import Assessment, Seconds, Word
from engine.training.data.corpora import read_rows, seeded_subset

_COUNT = ProbeMetric("Cut off at a known word: words correct within two")
_LAST_WORD = ProbeMetric("Cut off at a known word: last word within two")
_FALSE_MISCUE = ProbeMetric("Unchanged: an insertion, repetition or self-correction is counted")
_NO_COST = ProbeMetric("A spliced miscue costs no correct word")
_COUNTED_AS = {
    "A word said twice": "repetitions",
    "A short word said twice": "repetitions",
    "Two words said twice": "repetitions",
    "A word broken off and begun again": "self_corrections",
    "A wrong word, and then the right one": "self_corrections",
    "A word put in": "insertions",
}
_BREAK: tuple[Seconds, Seconds] = (0.15, 0.8)
_FADE_SAMPLES = SAMPLE_RATE // 200
_ROOM_SAMPLES = SAMPLE_RATE // 10
_WHOLE: Seconds = 300.0


def timed_reading_figures(assessor: Assessor, corpora: Path) -> Iterator[Figure]:
    """Every figure of this module, on seeded subsets of eval."""
    archive = read_rows(corpora, "accent-archive")
    timed = [row for row in archive if len(row.fields.get("word_times") or ()) == len(row.text.split())]
    natives = [row for row in timed if (row.fields["l1"], row.fields["country"]) == ("english", "usa")]
    others = [row for row in timed if row.fields["l1"] != "english"]
    for name, rows in (("US natives", natives), ("other first languages", others)):
        yield from probe_figures(assessor, _subset(rows, 30), [cut_off_probe], f"accent-archive, {name}")
    sentences = _subset(read_rows(corpora, "arctic"), 80)
    yield from probe_figures(assessor, sentences, [spliced_miscue_probe], "arctic")


def cut_off_probe(context: ProbeContext) -> Iterator[Observation]:
    """A timed reading whose time ends with a random word, by the corpus's `word_times`.

    Only a native's words are all taken to be correct.
    """
    row, times = context.row, context.row.fields["word_times"]
    last = int(context.rng.integers(4, len(times) - 4))
    reading = context.assessor.assess(row.audio, row.text, timed=times[last][2]).reading
    yield _LAST_WORD, reading is not None and abs(reading.last_word - last) <= 2
    if row.fields["l1"] == "english":
        yield _COUNT, reading is not None and abs(reading.words_correct - (last + 1)) <= 2


def spliced_miscue_probe(context: ProbeContext) -> Iterator[Observation]:
    """Whether each miscue adds one to its own count and nothing to the other two. A refusal is a miss."""
    before = count_reading(_read(context, context.samples))
    kinds = sorted(set(_COUNTED_AS.values()))
    yield _FALSE_MISCUE, any(getattr(before, kind) for kind in kinds)
    for name, samples in spliced_miscues(context):
        after = count_reading(_read(context, samples))
        added = {kind: getattr(after, kind) - getattr(before, kind) for kind in kinds}
        yield ProbeMetric(f"{name}: noticed"), sum(added.values()) > 0
        expected = {kind: int(kind == _COUNTED_AS[name]) for kind in kinds}
        yield ProbeMetric(f"{name}: counted once, as such"), added == expected
        yield _NO_COST, after.words_correct >= before.words_correct


def spliced_miscues(context: ProbeContext) -> Iterator[tuple[str, Samples]]:
    """The recording with each miscue before one random word, cut from the speaker's own words.

    The word has at least four phones, and a short one fewer. A wrong word is the other word that is closest
    to it in length, and a word that is put in is any other. A break is filled with the recording's quietest
    moment.
    """
    words, samples, rng = context.result.words, context.samples, context.rng
    places = [at for at, word in enumerate(words) if at and _phone_count(word) >= 4]
    if not places:
        return
    at = int(rng.choice(places))
    word, beside = words[at], {each.text.casefold() for each in words[max(at - 2, 0) : at + 2]}
    others = [each for each in words if each.text.casefold() not in beside and each.end > each.start]
    miscues = {
        "A word said twice": (word.start, word.start, word.end),
        "Two words said twice": (words[at - 1].start, words[at - 1].start, word.end),
        "A word broken off and begun again": (word.start, word.start, (word.start + word.end) / 2),
    }
    if short := [each for each in words if 0 < _phone_count(each) < 4]:
        again = short[rng.integers(len(short))]
        miscues["A short word said twice"] = again.start, again.start, again.end
    if others:
        wrong = min(others, key=lambda each: abs(_phone_count(each) - _phone_count(word)))
        extra = others[rng.integers(len(others))]
        miscues["A wrong word, and then the right one"] = word.start, wrong.start, wrong.end
        miscues["A word put in"] = word.start, extra.start, extra.end
    for name, times in miscues.items():
        place, start, end = (round(time * SAMPLE_RATE) for time in times)
        pause = 0 if name == "A word put in" else round(rng.uniform(*_BREAK) * SAMPLE_RATE)
        pieces = samples[:place], samples[start:end], np.resize(_room_tone(samples), pause), samples[place:]
        yield name, np.concatenate([_faded(piece) for piece in pieces])


def _read(context: ProbeContext, samples: Samples) -> Assessment:
    return context.assessor.assess(encode_wav(samples), context.row.text, timed=_WHOLE)


def _phone_count(word: Word) -> int:
    return 0 if word.verdict == "omitted" else sum(len(each.phones) for each in word.syllables)


def _room_tone(samples: Samples) -> Samples:
    blocks = samples[: len(samples) // _ROOM_SAMPLES * _ROOM_SAMPLES].reshape(-1, _ROOM_SAMPLES)
    quietest: Samples = blocks[blocks.var(axis=1).argmin()]
    return quietest


def _faded(piece: Samples) -> Samples:
    """`piece` with 5 ms ramps, so that a join does not click."""
    rising = np.minimum(np.arange(len(piece), dtype=np.float32) / _FADE_SAMPLES, 1)
    faded: Samples = piece * rising * rising[::-1]
    return faded


def _subset(rows: Sequence[Row], count: int) -> list[Row]:
    return seeded_subset(rows, count, key=lambda row: row.id)
