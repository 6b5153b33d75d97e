"""Tests that reject the noises that a VAD takes for speech: hums, beeps, knocks, fans and wind.

Each takes per-frame arrays: `pitch` (F0) in Hz, `level` in dB, and flags that select the frames to test.
"""

import numpy as np

from engine.arrays import Flags, Floats
from engine.audio.framing import decibels, long_runs, sustained_maximum
from engine.audio.spectrogram import BandSpectrogram
from engine.audio.timebase import to_frames
from engine.quantiles import median

VOWEL_FRAMES = 3
"""The length of the shortest vowel."""

_CLICK_DB = 10.0
"""A click's peak is further than this above the highest sustained level."""
_DRONE_FRAMES = to_frames(0.5)
_DRONE_VARIATION_DB = 1.8
_WHISPER_VARIATION_DB = 1.7
_FEWEST_SYLLABLE_PEAKS = 3
_INTONATION_RANGE = 0.08
_MONOTONE_RANGE = 0.012
_SHORTEST_MONOTONE = to_frames(0.2)
"""A shorter vowel may have a constant F0 and spectrum by chance."""
_HUM_STEP = 0.0005
_RING_STEP = 0.004
"""These two are the median relative change of F0 from one frame to the next."""
_LINE_BINS = 8
_PURE_REMAINDER = 1e-3
_KNOCK_REMAINDER = 2e-2
"""These two are the share of the power outside the `_LINE_BINS` strongest bins."""


def is_tone(pitch: Floats, power: Floats) -> bool:
    """Whether a voiced run has less F0 jitter than a voice can have. `power` is (frames, bins)."""
    logs = np.log(pitch)
    step = median(np.abs(logs[1:] - logs[:-1]))
    return bool(len(pitch) >= 5 and step < _HUM_STEP) or bool(step < _RING_STEP and _is_pure_tone(power))


def is_machine(spectrogram: BandSpectrogram, pitch: Floats, voiced: Flags, level: Floats) -> bool:
    """Whether voiced frames are a hum, a ring or a siren: constant F0 and spectrum, or a pure tone."""
    if voiced.sum() >= _DRONE_FRAMES and _is_pure_tone(spectrogram.power[voiced]):
        return True
    if _pitch_range(pitch[voiced]) > _MONOTONE_RANGE:
        return False
    if voiced.sum() < _SHORTEST_MONOTONE:
        return _is_impulsive(level[max(int(voiced.argmax()) - VOWEL_FRAMES, 0) :][:_SHORTEST_MONOTONE])
    return _spectral_variation(spectrogram, voiced) < _DRONE_VARIATION_DB


def is_drone(spectrogram: BandSpectrogram, frames: Flags) -> bool:
    """Whether the spectrum is stationary for longer than in speech, as with a fan or wind."""
    return (
        bool(frames.sum() >= _DRONE_FRAMES) and _spectral_variation(spectrogram, frames) < _DRONE_VARIATION_DB
    )


def is_knock(spectrogram: BandSpectrogram, vowels: Flags, level: Floats) -> bool:
    """Whether the supposed vowels are one brief, impulsive, nearly pure resonance."""
    brief = bool(vowels.sum() <= 2 * VOWEL_FRAMES)
    return brief and _is_impulsive(level) and _is_pure_tone(spectrogram.power[vowels], _KNOCK_REMAINDER)


def is_whisper(spectrogram: BandSpectrogram, loud: Flags, level: Floats) -> bool:
    """Whether unvoiced sound is whispered or creaky speech: sustained, broadband and varying in spectrum."""
    return (
        not _is_impulsive(level)
        and _spectral_variation(spectrogram, loud) > _WHISPER_VARIATION_DB
        and not _is_pure_tone(spectrogram.power[loud])
    )


def has_intonation(pitch: Floats, peaks: Flags) -> bool:
    """Whether F0 varies across several syllable peaks, which shows even where noise masks the spectrum."""
    return (
        len(long_runs(peaks, VOWEL_FRAMES)) >= _FEWEST_SYLLABLE_PEAKS
        and _pitch_range(pitch[peaks]) > _INTONATION_RANGE
    )


def _is_impulsive(level: Floats) -> bool:
    return bool(level.max() > sustained_maximum(level, VOWEL_FRAMES) + _CLICK_DB)


def _is_pure_tone(power: Floats, remainder: float = _PURE_REMAINDER) -> bool:
    """Whether nearly all of the median frame's power lies in one spectral line."""
    ranked = np.sort(power, axis=1)
    return bool(median(ranked[:, :-_LINE_BINS].sum(axis=1) / ranked.sum(axis=1)) < remainder)


def _pitch_range(pitch: Floats) -> float:
    """The ratio of the 90th to the 10th percentile of F0, less one."""
    ranked = np.sort(pitch)
    return float(ranked[-1 - len(ranked) // 10] / ranked[len(ranked) // 10] - 1)


def _spectral_variation(spectrogram: BandSpectrogram, frames: Flags) -> float:
    """The standard deviation of spectral shape over `frames`, in dB, in the three most variable bands."""
    inner = frames[:-2] & frames[1:-1] & frames[2:]
    bands = (spectrogram.bands[:-2] + spectrogram.bands[1:-1] + spectrogram.bands[2:])[inner] / 3
    total = bands.sum(axis=1, keepdims=True)
    # A band that sinks into the background would seem to vary with every change of level.
    least = 1e-3 + np.minimum(2 * spectrogram.floor / total.min(), 0.05)
    return float(np.sort(decibels(bands / total + least).std(axis=0))[-3:].mean())
