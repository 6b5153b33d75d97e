"""A word's pitch contour as an SVG path."""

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
