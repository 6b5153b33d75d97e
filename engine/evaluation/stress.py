"""Whether stress is heard from the sound."""

import logging
from collections.abc import Iterator
from functools import cache
from importlib import import_module

from numpy.random import Generator

from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric
from engine.result import Seconds, Syllable, Word
from engine.text.phones import VOWELS
from engine.training.data.stress_shift import StressShift, shift_stress

_HEARD = ProbeMetric("Heard stress is the dictionary's")
_DESPITE_MARKS = ProbeMetric("Heard stress is the dictionary's, where the phones mark another syllable")
_SHIFTED = ProbeMetric("Stress moved by resynthesis is heard on its new syllable")

logger = logging.getLogger(__name__)


def stress_probe(trial: ProbeContext) -> Iterator[Observation]:
    words = trial.result.words
    long = {
        index: (marks.index(True), _other_syllable(marks.index(True), len(marks), trial.rng))
        for index, word in enumerate(words)
        if len(marks := [each.stress.expected for each in word.syllables]) > 1 and any(marks)
    }
    if not long:
        return
    for index, (usual, _) in long.items():
        yield _HEARD, _heard_stress(words, index) == usual

    phones = [
        _phones_with_stress(word, long[index][1]) if index in long else None
        for index, word in enumerate(words)
    ]
    marked = trial.against(trial.row.text, phones).words
    for index, (usual, _) in long.items():
        yield _DESPITE_MARKS, _heard_stress(marked, index) == usual

    spans = {index: [_vowel_span(words[index].syllables[at]) for at in pair] for index, pair in long.items()}
    moves = {index: StressShift(old, new) for index, (old, new) in spans.items() if old and new}
    if moves and _has_praat():
        moved = trial.altered(shift_stress(trial.samples, list(moves.values()))).words
        for index in moves:
            yield _SHIFTED, _heard_stress(moved, index) == long[index][1]


@cache
def _has_praat() -> bool:
    try:
        import_module("parselmouth")
    except ImportError:
        logger.warning("Leaving out moved stress, which needs Praat. Install the `train` extra for it.")
        return False
    return True


def _other_syllable(usual: int, count: int, rng: Generator) -> int:
    return (usual + int(rng.integers(1, count))) % count


def _heard_stress(words: tuple[Word, ...], index: int) -> int | None:
    syllables = words[index].syllables if words else ()
    return next((at for at, syllable in enumerate(syllables) if syllable.stress.heard), None)


def _phones_with_stress(word: Word, stressed: int) -> list[str]:
    return [
        phone.phone + (str(int(at == stressed)) if phone.phone in VOWELS else "")
        for at, syllable in enumerate(word.syllables)
        for phone in syllable.phones
    ]


def _vowel_span(syllable: Syllable) -> tuple[Seconds, Seconds] | None:
    spans = ((phone.start, phone.end) for phone in syllable.phones if phone.phone in VOWELS)
    return next(((start, end) for start, end in spans if end > start), None)
