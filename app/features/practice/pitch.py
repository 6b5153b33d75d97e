"""A word's pitch contour as an SVG path."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from engine.api.text import Script, sentences
from engine.result import Word

_WIDTH = 100
_HEIGHT = 60
_RANGE_SEMITONES = 9.0
"""Plotted range on each side of the speaker's median pitch. Values beyond it are clipped."""


def pitch_path(word: Word) -> str:
    """The pitch contour in a 100 by 60 box, with gaps at unvoiced syllables.

    Syllables share the width equally, so two readings line up whatever their speed, and still cover the same
    word when one of them has more syllables.
    """
    commands = []
    drawing = False
    for place, syllable in enumerate(word.syllables):
        drawing = drawing and bool(syllable.pitch)
        for step, semitones in enumerate(syllable.pitch):
            x = _WIDTH * (place + (step + 0.5) / len(syllable.pitch)) / len(word.syllables)
            y = _HEIGHT / 2 * (1 - max(-1.0, min(1.0, semitones / _RANGE_SEMITONES)))
            commands.append(f"{'L' if drawing else 'M'}{x:.1f} {y:.1f}")
            drawing = True
    return " ".join(commands)


def model_pitch_paths(words: Sequence[Word], script: Script) -> list[str]:
    """`pitch_path` for each word of the model recording, with no rise on the last word of a statement.

    A synthetic voice may rise there, and creak may be tracked as a leap. A learner should copy neither.
    """
    ends = {sentence.words[-1] for sentence in sentences(script) if sentence.is_statement}
    return [pitch_path(_falling(word) if index in ends else word) for index, word in enumerate(words)]


def _falling(word: Word) -> Word:
    """`word` with no rise after its accent's peak, or after its start if it would end higher."""
    points = [point for syllable in word.syllables for point in syllable.pitch]
    if not points:
        return word
    stressed = next((at for at, each in enumerate(word.syllables) if each.stress.expected), 0)
    before = sum(len(syllable.pitch) for syllable in word.syllables[:stressed])
    accent = word.syllables[stressed].pitch[:-2]
    peak = before + accent.index(max(accent)) if accent else 0
    if min(points[peak:]) > points[0]:
        peak = 0
    line = iter([*points[:peak], *accumulate(points[peak:], min)])
    syllables = (replace(each, pitch=tuple(next(line) for _ in each.pitch)) for each in word.syllables)
    return replace(word, syllables=tuple(syllables))
