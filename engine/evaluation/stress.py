"""Whether lexical stress is detected from the audio, and not copied from the dictionary."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module

from numpy.random import Generator

from engine.evaluation.probes import Observation, ProbeContext, ProbeMetric
from engine.result import Seconds, Syllable, Word
from engine.text.phones import VOWELS
from engine.training.data.stress_shift import StressShift, shift_stress

_HEARD = ProbeMetric("Heard stress is the dictionary's")
_DESPITE_WRONG_PHONES = ProbeMetric(
    "Heard stress is the dictionary's, where the phones mark another syllable"
)
_MOVED_IN_TEXT = ProbeMetric("Stress moved in the text is reported")
_FALSE_STRESS = ProbeMetric("Stress is reported as wrong, as read")
_SHIFTED = ProbeMetric("Stress moved by resynthesis is heard on its new syllable")

logger = logging.getLogger(__name__)


def stress_probe(context: ProbeContext) -> Iterator[Observation]:
    """Stress detection on words of several syllables, in three conditions.

    The recording is scored as it is, then against phones that mark the wrong syllable, then with its stress
    shifted by resynthesis. The last is left out if Praat is not installed.
    """
    words = context.result.words
    targets = {
        index: (stresses.index(True), _other_syllable(stresses.index(True), len(stresses), context.rng))
        for index, word in enumerate(words)
        if len(stresses := [each.stress.expected for each in word.syllables]) > 1 and any(stresses)
    }
    if not targets:
        return
    for index, (expected, _) in targets.items():
        yield _HEARD, _heard_stress(words, index) == expected

    phones = [
        _phones_with_stress(word, targets[index][1]) if index in targets else None
        for index, word in enumerate(words)
    ]
    mismarked = context.assess_text(context.row.text, phones).words
    for index, (expected, _) in targets.items():
        yield _DESPITE_WRONG_PHONES, _heard_stress(mismarked, index) == expected

    spans = {
        index: [_vowel_span(words[index].syllables[at]) for at in pair] for index, pair in targets.items()
    }
    shifts = {index: StressShift(old, new) for index, (old, new) in spans.items() if old and new}
    if shifts and _has_praat():
        shifted = context.assess_samples(shift_stress(context.samples, list(shifts.values()))).words
        for index in shifts:
            yield _SHIFTED, _heard_stress(shifted, index) == targets[index][1]


@cache
def _has_praat() -> bool:
    try:
        import_module("parselmouth")
    except ImportError:
        logger.warning("Leaving out moved stress, which needs Praat. Install the `train` extra for it.")
        return False
    return True


def written_stress_probe(context: ProbeContext) -> Iterator[Observation]:
    """Moves the stress in the text, as from "seco" to "secó", in every word that has several syllables."""
    words, moved = list(context.script.words), []
    for index, word in enumerate(words):
        marks = [syllable.stress == 1 for syllable in word.pronunciations[0].syllables]
        if len(marks) > 1 and any(marks) and context.result.words:
            at = _other_syllable(marks.index(True), len(marks), context.rng)
            changed = (
                replace(
                    each,
                    syllables=tuple(
                        replace(part, stress=int(place == at)) for place, part in enumerate(each.syllables)
                    ),
                )
                for each in word.pronunciations
            )
            words[index] = replace(word, pronunciations=tuple(changed))
            moved.append(index)
    if moved and any(syllable.stress.heard for word in context.result.words for syllable in word.syllables):
        result = context.assess_script(replace(context.script, words=tuple(words)))
        for metric, found in ((_MOVED_IN_TEXT, result.words), (_FALSE_STRESS, context.result.words)):
            for index in moved:
                yield (
                    metric,
                    any(each.stress.heard and not each.stress.expected for each in found[index].syllables),
                )


def _other_syllable(expected: int, count: int, rng: Generator) -> int:
    """A random syllable index other than `expected`."""
    return (expected + int(rng.integers(1, count))) % count


def _heard_stress(words: tuple[Word, ...], index: int) -> int | None:
    """The index of the syllable on which stress was detected, if any."""
    syllables = words[index].syllables if words else ()
    return next((at for at, syllable in enumerate(syllables) if syllable.stress.heard), None)


def _phones_with_stress(word: Word, stressed: int) -> list[str]:
    """The word's ARPAbet phones, with primary stress on syllable `stressed`."""
    return [
        phone.phone + (str(int(at == stressed)) if phone.phone in VOWELS else "")
        for at, syllable in enumerate(word.syllables)
        for phone in syllable.phones
    ]


def _vowel_span(syllable: Syllable) -> tuple[Seconds, Seconds] | None:
    spans = ((phone.start, phone.end) for phone in syllable.phones if phone.phone in VOWELS)
    return next(((start, end) for start, end in spans if end > start), None)
