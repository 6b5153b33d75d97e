"""Random changes of speaker and channel, seeded by a recording's name so that cached features stay valid."""

import zlib

import numpy as np
from numpy.random import Generator

from engine.arrays import Samples
from engine.audio.augmentation import change_speed, random_channel
from engine.audio.recording import PEAK
from engine.audio.timebase import SAMPLE_RATE

PERCENTS = (82, 120)
"""The range of speeds. Pitch and formants move with the speed."""


def generator_for(*names: object) -> Generator:
    """The same random numbers for the same `names`, in any process."""
    return np.random.default_rng(zlib.crc32(repr(names).encode()))


def perturb_speed(samples: Samples, rng: Generator, *, percents: tuple[int, int] = PERCENTS) -> Samples:
    """Speed perturbation (Ko et al. 2015), then a random room and microphone."""
    return _through_channel(change_speed(samples, int(rng.integers(*percents, endpoint=True))), rng)


def convert_voice(
    samples: Samples, rng: Generator, *, durations: tuple[float, float] = (0.7, 1.1)
) -> Samples:
    """Another speaker by PSOLA: formants, pitch and duration change independently. Then a random channel."""
    import parselmouth  # Only in the `train` extra.
    from parselmouth.praat import call, run

    run("random_initializeWithSeedUnsafelyButPredictably(0)")
    formants = rng.uniform(0.8, 1.15)
    median_hertz = np.interp(formants, (0.8, 1.15), (100, 220)) * rng.uniform(0.85, 1.2)
    sound = parselmouth.Sound(samples.astype(np.float64), SAMPLE_RATE)
    changed = call(
        sound,
        "Change gender",
        70,
        500,
        formants,
        median_hertz,
        rng.uniform(0.6, 1.2),
        rng.uniform(*durations),
    )
    return _through_channel(changed.values[0].astype(np.float32), rng)


def _through_channel(samples: Samples, rng: Generator) -> Samples:
    sound = random_channel(samples, rng)
    levelled: Samples = sound * np.float32(PEAK / np.abs(sound).max())
    return levelled
