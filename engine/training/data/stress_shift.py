"""Moves a word's stress to another syllable, by Praat's overlap-add resynthesis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Samples
from engine.audio.timebase import SAMPLE_RATE
from engine.result import Seconds

_RAMP: Seconds = 0.008


@dataclass(frozen=True)
class StressShift:
    """The vowel at `new` grows by `stretch`, `semitones` and `decibels`, and the one at `old` shrinks.

    Both pitches are set from the middle of the two, so the new vowel is the higher whatever the tune was.
    """

    old: tuple[Seconds, Seconds]
    new: tuple[Seconds, Seconds]
    stretch: float = 1.4
    semitones: float = 2.0
    decibels: float = 4.0


def shift_stress(samples: Samples, moves: Sequence[StressShift]) -> Samples:
    """`samples` resynthesised with each of `moves`, which do not overlap. Needs the `train` extra."""
    import parselmouth
    from parselmouth.praat import call, run

    vowels = sorted(
        ((span, sign, move) for move in moves for span, sign in ((move.old, -1), (move.new, 1))),
        key=lambda vowel: vowel[0],
    )
    knots = [
        time for (start, end), _, _ in vowels for time in (start, start + _RAMP, end - _RAMP, end - 1e-4)
    ]
    decibels = [sign * move.decibels * inside for _, sign, move in vowels for inside in (0, 1, 1, 0)]
    stretches = [move.stretch ** (sign * inside) for _, sign, move in vowels for inside in (0, 1, 1, 0)]
    gain = 10 ** (np.interp(np.arange(len(samples)) / SAMPLE_RATE, knots, decibels) / 20)

    run("random_initializeWithSeedUnsafelyButPredictably(0)")
    manipulation = call(parselmouth.Sound(samples * gain, SAMPLE_RATE), "To Manipulation", 0.01, 70, 500)
    durations = call(manipulation, "Extract duration tier")
    for time, stretch in zip(knots, stretches, strict=True):
        call(durations, "Add point", time, stretch)
    pitches = call(manipulation, "Extract pitch tier")
    for move in moves:
        old, new = (call(pitches, "Get value at time", sum(span) / 2) for span in (move.old, move.new))
        if np.isfinite(old):
            middle = np.sqrt(old * new)
            call(pitches, "Multiply frequencies", *move.old, middle / old * 2 ** (-move.semitones / 12))
            call(pitches, "Multiply frequencies", *move.new, middle / new * 2 ** (move.semitones / 12))
    call([manipulation, durations], "Replace duration tier")
    call([manipulation, pitches], "Replace pitch tier")
    moved: Samples = call(manipulation, "Get resynthesis (overlap-add)").values[0].astype(np.float32)
    return moved / max(np.abs(moved).max(), np.float32(1))
