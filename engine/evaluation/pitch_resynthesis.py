"""Changes of pitch, by Praat's overlap-add (PSOLA) resynthesis. Needs the `train` extra."""

from collections.abc import Callable

import numpy as np

from engine.arrays import Floats, Samples
from engine.audio.timebase import SAMPLE_RATE
from engine.result import Seconds

_GLIDE: Seconds = 0.35


def flatten_pitch(samples: Samples) -> Samples:
    """`samples` spoken on their median pitch throughout."""
    return _with_contour(samples, lambda _, semitones: np.zeros_like(semitones))


def with_final_glide(samples: Samples, end: Seconds, semitones: float) -> Samples:
    """`samples` with a glide of `semitones` from the median pitch, on the last voice before `end`."""

    def contour(times: Floats, original: Floats) -> Floats:
        last = times[times <= end].max(initial=0)
        glide: Floats = np.where(
            times < last - _GLIDE, original, np.interp(times, [last - _GLIDE, last], [0, semitones])
        )
        return glide

    return _with_contour(samples, contour)


def _with_contour(samples: Samples, contour: Callable[[Floats, Floats], Floats]) -> Samples:
    """Resynthesise with `contour(times, pitches)`, where pitches are in semitones from the median."""
    import parselmouth
    from parselmouth.praat import call, run

    run("random_initializeWithSeedUnsafelyButPredictably(0)")
    sound = parselmouth.Sound(samples.astype(np.float64), SAMPLE_RATE)
    manipulation = call(sound, "To Manipulation", 0.01, 70, 500)
    pitch = sound.to_pitch(0.01, 70, 500)
    hertz = pitch.selected_array["frequency"]
    if not hertz.any():
        return samples
    times, hertz = pitch.xs()[hertz > 0], hertz[hertz > 0]
    median = np.median(hertz)
    tier = call("Create PitchTier", "contour", 0, sound.duration)
    for time, semitones in zip(times, contour(times, 12 * np.log2(hertz / median)), strict=True):
        call(tier, "Add point", time, float(median * 2 ** (semitones / 12)))
    call([manipulation, tier], "Replace pitch tier")
    changed: Samples = call(manipulation, "Get resynthesis (overlap-add)").values[0].astype(np.float32)
    return changed


def without_accent(samples: Samples, start: Seconds, end: Seconds) -> Samples:
    """`samples` with the word from `start` to `end` on a low, level pitch and 5 dB quieter."""
    lowered = _with_contour(samples, lambda times, old: np.where((start <= times) & (times <= end), -2, old))
    knots = [start - 0.01, start + 0.01, end - 0.01, end + 0.01]
    decibels = np.interp(np.arange(len(lowered)) / SAMPLE_RATE, knots, [0, -5, -5, 0])
    quieter: Samples = (lowered * 10 ** (decibels / 20)).astype(np.float32)
    return quieter
