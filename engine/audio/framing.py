"""Framing at the engine's 20 ms step, and small helpers for per-frame arrays."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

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
    return sliding_window_view(padded, width)[::FRAME_SAMPLES][: frame_count(len(samples))]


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
    return float(sliding_window_view(values, frames).min(axis=1).max())


def runs(flags: Flags) -> Integers:
    """The start and the end (exclusive) of each run of true values: (runs, 2)."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def long_runs(flags: Flags, frames: int) -> Integers:
    """The `runs` that last for `frames` frames or more."""
    found = runs(flags)
    long: Integers = found[found[:, 1] - found[:, 0] >= frames]
    return long
