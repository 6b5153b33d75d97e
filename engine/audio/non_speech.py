"""Telling a voice from the sounds that pass for one: hums, beeps, knocks, fans and gusts.

Each test takes per-frame arrays: `pitch` in Hz, `level` in dB, and flags that mark the frames in question.
"""

import numpy as np

from engine.arrays import Flags, Floats
from engine.audio.framing import decibels, long_runs, sustained_maximum
from engine.audio.spectrogram import BandSpectrogram
from engine.audio.timebase import to_frames

VOWEL_FRAMES = 3
"""The shortest vowel."""

_CLICK_DB = 10.0
"""A click's loudest frame stands further than this above any level that lasts."""
_DRONE_FRAMES = to_frames(0.5)
_DRONE_VARIATION_DB = 1.8
_WHISPER_VARIATION_DB = 1.7
_FEWEST_SYLLABLE_PEAKS = 3
_INTONATION_RANGE = 0.08
_MONOTONE_RANGE = 0.012
_SHORTEST_MONOTONE = to_frames(0.2)
"""A briefer vowel may hold one pitch and one colour by chance."""
_HUM_STEP = 0.0005
_RING_STEP = 0.004
"""The change of pitch from one frame to the next, as a share."""
_LINE_BINS = 8
_PURE_REMAINDER = 1e-3
_KNOCK_REMAINDER = 2e-2
"""The share of the power outside the strongest spectral line."""


def is_tone(pitch: Floats, power: Floats) -> bool:
    """A machine holds its pitch more steadily than a voice can."""
    steps = np.sort(np.abs(np.diff(np.log(pitch))))
    step = (steps[len(steps) // 2] + steps[(len(steps) - 1) // 2]) / 2
    return bool(len(pitch) >= 5 and step < _HUM_STEP) or bool(step < _RING_STEP and _is_pure_tone(power))


def is_machine(spectrum: BandSpectrogram, pitch: Floats, voiced: Flags, level: Floats) -> bool:
    """A hum that throbs, a thing that rings or a siren: one pitch and one colour, or one line throughout."""
    if voiced.sum() >= _DRONE_FRAMES and _is_pure_tone(spectrum.power[voiced]):
        return True
    if _pitch_range(pitch[voiced]) > _MONOTONE_RANGE:
        return False
    if voiced.sum() < _SHORTEST_MONOTONE:
        return _is_impulsive(level[max(int(voiced.argmax()) - VOWEL_FRAMES, 0) :][:_SHORTEST_MONOTONE])
    return _spectral_variation(spectrum, voiced) < _DRONE_VARIATION_DB


def is_drone(spectrum: BandSpectrogram, frames: Flags) -> bool:
    """A fan or a gust keeps one colour for longer than a mouth does."""
    return bool(frames.sum() >= _DRONE_FRAMES) and _spectral_variation(spectrum, frames) < _DRONE_VARIATION_DB


def is_knock(spectrum: BandSpectrogram, vowels: Flags, level: Floats) -> bool:
    """A knock rings at one pitch, and is over at once."""
    brief = bool(vowels.sum() <= 2 * VOWEL_FRAMES)
    return brief and _is_impulsive(level) and _is_pure_tone(spectrum.power[vowels], _KNOCK_REMAINDER)


def is_whisper(spectrum: BandSpectrogram, loud: Flags, level: Floats) -> bool:
    """A whisper or a creak has no pitch. It outlasts a click, and changes more than a burst of noise."""
    return (
        not _is_impulsive(level)
        and _spectral_variation(spectrum, loud) > _WHISPER_VARIATION_DB
        and not _is_pure_tone(spectrum.power[loud])
    )


def has_intonation(pitch: Floats, beats: Flags) -> bool:
    """Noise can hide a voice's changes of colour, but not its syllables and their changes of pitch."""
    return (
        len(long_runs(beats, VOWEL_FRAMES)) >= _FEWEST_SYLLABLE_PEAKS
        and _pitch_range(pitch[beats]) > _INTONATION_RANGE
    )


def _is_impulsive(level: Floats) -> bool:
    return bool(level.max() > sustained_maximum(level, VOWEL_FRAMES) + _CLICK_DB)


def _is_pure_tone(power: Floats, remainder: float = _PURE_REMAINDER) -> bool:
    """Whether nearly all of a typical frame's power lies in one spectral line, as that of a beep does."""
    ranked = np.sort(power, axis=1)
    return bool(np.median(ranked[:, :-_LINE_BINS].sum(axis=1) / ranked.sum(axis=1)) < remainder)


def _pitch_range(pitch: Floats) -> float:
    """From the low pitches to the high ones, as a share, without the tenth at either extreme."""
    ranked = np.sort(pitch)
    return float(ranked[-1 - len(ranked) // 10] / ranked[len(ranked) // 10] - 1)


def _spectral_variation(spectrum: BandSpectrogram, frames: Flags) -> float:
    """How much the spectrum's shape varies over `frames`, in dB, in the three bands where it varies most."""
    inner = frames[:-2] & frames[1:-1] & frames[2:]
    bands = (spectrum.bands[:-2] + spectrum.bands[1:-1] + spectrum.bands[2:])[inner] / 3
    total = bands.sum(axis=1, keepdims=True)
    # A band that sinks into the background would seem to vary with every change of level.
    least = 1e-3 + np.minimum(2 * spectrum.floor / total.min(), 0.05)
    return float(np.sort(decibels(bands / total + least).std(axis=0))[-3:].mean())
