"""The melody of speech: an F0 contour without tracking errors, and the measures taken on it."""

import numpy as np

from engine.arrays import Floats
from engine.audio.framing import long_runs
from engine.audio.timebase import to_frames
from engine.quantiles import median, quantile
from engine.result import Tune

_LARGEST_STEP = 2.5
"""Semitones in a frame. A voice does not glide faster, so a larger step is creak or a tracking error."""
_SHORTEST_RUN = to_frames(0.08)
_RUN_RANGE_DB = 20.0
"""A stretch of voice that never comes this near the loudest has no vowel: it is a murmur or a release."""
_FRAME_RANGE_DB = 28.0
_FURTHEST_SEMITONES = 10.0
"""A stretch that lies wholly further than this from the median is an octave error."""

_TAIL_FRAMES = to_frames(0.4)
"""The voiced frames that carry a final tune."""
_END_FRAMES = 3
_LEAST_RISE = 2.5
_LOW_RISE = 4.0
"""The glide that makes a rise, even if it ends no higher than the median."""
_CLEAR_STEP = 1.0
"""These are semitones, set on the train parts' natives."""


def clean_contour(semitones: Floats, decibels: Floats) -> Floats:
    """`semitones` (frames,) from their own median, and NaN outside smooth, audible stretches of voice."""
    loudest = decibels.max(initial=-np.inf)
    audible = np.where(decibels > loudest - _FRAME_RANGE_DB, semitones, np.nan)
    contour = np.full(len(audible), np.nan, np.float32)
    for start, last in long_runs(
        np.abs(audible[1:] - audible[:-1]) <= _LARGEST_STEP, _SHORTEST_RUN - 1
    ).tolist():
        run = slice(start, last + 1)
        if decibels[run].max() > loudest - _RUN_RANGE_DB and np.abs(audible[run]).min() < _FURTHEST_SEMITONES:
            contour[run] = audible[run]
    if len(voice := contour[np.isfinite(contour)]):
        contour -= median(voice)
    return contour


def pitch_range(contour: Floats) -> float:
    """The semitones between the 10th and the 90th percentile of a contour that has some voice."""
    voice = contour[np.isfinite(contour)]
    return quantile(voice, 0.9) - quantile(voice, 0.1)


def final_tune(contour: Floats) -> Tune | None:
    """The tune at the end of a sentence's `clean_contour`, or None if it is unclear.

    A fall may come early and stay low, and a rise may come early and stay high. A small lift after a fall,
    which natives often make, is still a fall. A brief leap with no glide is usually creak, and is unclear.
    """
    frames = np.flatnonzero(np.isfinite(contour))
    if len(frames) < 3 * _END_FRAMES:
        return None
    voice = contour[frames]
    tail, end = voice[-_TAIL_FRAMES:], median(voice[-_END_FRAMES:])
    if end < -_CLEAR_STEP or tail[-3 * _END_FRAMES :].max() - end >= _LEAST_RISE:
        return "fall"
    steps = np.where(np.diff(frames[-_TAIL_FRAMES:]) == 1, np.diff(tail), 0)
    glide = np.cumsum(np.where(np.abs(steps) <= _LARGEST_STEP, steps, 0)[::-1]).max()
    if end - tail.min() >= _LEAST_RISE and glide >= (_CLEAR_STEP if end >= _CLEAR_STEP else _LOW_RISE):
        return "rise"
    if end >= _LEAST_RISE:
        return (
            "rise" if tail[-_TAIL_FRAMES // 2 :].min() >= _LEAST_RISE and np.ptp(tail) < _LOW_RISE else None
        )
    has_fallen = (
        tail.max() - end >= _CLEAR_STEP or voice[-2 * _TAIL_FRAMES :].max() - end >= 1.5 * _CLEAR_STEP
    )
    return "fall" if has_fallen else "level"
