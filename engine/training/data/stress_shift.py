"""Shifts lexical stress to another syllable, by Praat's overlap-add (PSOLA) resynthesis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.arrays import Samples
from engine.audio.timebase import SAMPLE_RATE
from engine.result import Seconds

_RAMP: Seconds = 0.008


@dataclass(frozen=True)
class StressShift:
    """A shift of stress from the vowel at `old` to the vowel at `new`, each a (start, end) in seconds.

    The new vowel gains `stretch` in duration, `semitones` and `decibels`, and the old one loses as much. Both
    pitches are set from their geometric mean, so the new vowel is higher whatever the intonation was.
    """

    old: tuple[Seconds, Seconds]
    new: tuple[Seconds, Seconds]
    stretch: float = 1.4
    semitones: float = 2.0
    decibels: float = 4.0


def shift_stress(samples: Samples, shifts: Sequence[StressShift]) -> Samples:
    """Resynthesise `samples` with all `shifts`, which must not overlap. Needs the `train` extra."""
    import parselmouth
    from parselmouth.praat import call, run

    vowels = sorted(
        ((span, sign, shift) for shift in shifts for span, sign in ((shift.old, -1), (shift.new, 1))),
        key=lambda vowel: vowel[0],
    )
    knots = [
        time for (start, end), _, _ in vowels for time in (start, start + _RAMP, end - _RAMP, end - 1e-4)
    ]
    decibels = [sign * shift.decibels * inside for _, sign, shift in vowels for inside in (0, 1, 1, 0)]
    stretches = [shift.stretch ** (sign * inside) for _, sign, shift in vowels for inside in (0, 1, 1, 0)]
    gain = 10 ** (np.interp(np.arange(len(samples)) / SAMPLE_RATE, knots, decibels) / 20)

    run("random_initializeWithSeedUnsafelyButPredictably(0)")
    manipulation = call(parselmouth.Sound(samples * gain, SAMPLE_RATE), "To Manipulation", 0.01, 70, 500)
    durations = call(manipulation, "Extract duration tier")
    for time, stretch in zip(knots, stretches, strict=True):
        call(durations, "Add point", time, stretch)
    pitches = call(manipulation, "Extract pitch tier")
    for shift in shifts:
        old, new = (call(pitches, "Get value at time", sum(span) / 2) for span in (shift.old, shift.new))
        if np.isfinite(old):
            middle = np.sqrt(old * new)
            call(pitches, "Multiply frequencies", *shift.old, middle / old * 2 ** (-shift.semitones / 12))
            call(pitches, "Multiply frequencies", *shift.new, middle / new * 2 ** (shift.semitones / 12))
    call([manipulation, durations], "Replace duration tier")
    call([manipulation, pitches], "Replace pitch tier")
    shifted: Samples = call(manipulation, "Get resynthesis (overlap-add)").values[0].astype(np.float32)
    return shifted / max(np.abs(shifted).max(), np.float32(1))
