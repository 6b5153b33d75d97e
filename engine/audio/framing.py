"""Framing at the engine's 20 ms step, and small helpers for per-frame arrays."""

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Flags, Floats, Integers, Samples
from engine.audio.timebase import FRAME_SAMPLES, frame_count

SILENCE_DB = -100.0


def blocks(samples: Samples) -> Floats:
    """Non-overlapping frames: (frames, 320)."""
    return samples[: frame_count(len(samples)) * FRAME_SAMPLES].reshape(-1, FRAME_SAMPLES)


def windows(samples: Samples, width: int) -> Floats:
    """Overlapping windows of `width` samples, centred on each frame and zero-padded: (frames, width)."""
    before = (width - FRAME_SAMPLES) // 2
    padded = np.zeros(len(samples) + before + width, np.float32)
    padded[before : before + len(samples)] = samples
    return strided(padded, frame_count(len(samples)), width, FRAME_SAMPLES)


def strided(samples: Samples, count: int, width: int, step: int) -> Floats:
    """A view of the first `count` windows of contiguous `samples`, `step` apart: (count, width)."""
    return np.ndarray((count, width), samples.dtype, samples, 0, (step * samples.itemsize, samples.itemsize))


def squared_magnitude(spectrum: NDArray[np.complexfloating]) -> Floats:
    power: Floats = np.square(spectrum.real)
    power += np.square(spectrum.imag)
    return power


def hann(width: int) -> Floats:
    """A Hann window without its two zero end points."""
    return np.hanning(width + 2)[1:-1].astype(np.float32)


def decibels(power: Floats) -> Floats:
    """Power in dB, floored at `SILENCE_DB`."""
    level: Floats = 10 * np.log10(np.maximum(power, np.float32(10 ** (SILENCE_DB / 10))))
    return level


def sustained_maximum(values: Floats, frames: int) -> float:
    """The highest level that is held for `frames` consecutive frames, which ignores clicks."""
    if len(values) < frames:
        return float(values.min(initial=np.inf))
    held = values
    for _ in range(frames - 1):
        held = np.minimum(held[:-1], held[1:])
    return float(held.max())


def runs(flags: Flags) -> Integers:
    """The start and the end (exclusive) of each run of true values: (runs, 2)."""
    padded = np.zeros(len(flags) + 2, np.bool_)
    padded[1:-1] = flags
    edges: Integers = (padded[1:] != padded[:-1]).nonzero()[0]
    return edges.reshape(-1, 2)


def long_runs(flags: Flags, frames: int) -> Integers:
    """The `runs` that last for `frames` frames or more."""
    found = runs(flags)
    long: Integers = found[found[:, 1] - found[:, 0] >= frames]
    return long
