"""Where a recording holds speech.

webrtcvad alone takes tones, hum and loud noise for speech. So speech must have vowels: frames that
it accepts, that have a pitch, that stand out from the background and that change as a voice does.
Where there is next to no pitch, loud frames that change enough are taken for whispered vowels.
Consonants are then found by following weaker sound outwards from the first and the last vowel.
"""

from dataclasses import dataclass, replace

import numpy as np
import webrtcvad

from engine.arrays import Flags, Floats, Integers, Samples
from engine.audio.clock import SAMPLE_RATE, to_frames
from engine.audio.framing import blocks, decibels, runs, sustained
from engine.audio.pitch import track_pitch
from engine.audio.spectrum import Spectrum

_VOWEL_FRAMES = 3
_ABOVE_BACKGROUND_DB = 10.0
_VOWEL_RANGE_DB = 28.0
"""Voiced sound further than this below the loudest vowel is someone else's, or the room's."""
_CONSONANT_RANGE_DB = 35.0
_SYLLABLE_RANGE_DB = 20.0
_CLICK_DB = 10.0
"""A click's loudest frame stands further than this above any level that lasts."""
_DRONE_FRAMES = to_frames(0.5)
_DRONE_ARTICULATION_DB = 1.8
_WHISPER_ARTICULATION_DB = 1.7
_WHISPER_VOICED_SHARE = 0.2
_HUM_STEP = 0.0005
_RING_STEP = 0.004
"""The change of pitch from one frame to the next, as a share."""
_LINE_BINS = 8
_PURE_REMAINDER = 1e-3
_KNOCK_REMAINDER = 2e-2
"""The share of the power outside the strongest spectral line."""
_LONGEST_CLOSURE = to_frames(0.2)
_LONGEST_CONSONANTS = to_frames(0.5)


@dataclass(frozen=True)
class Speech:
    """Speech runs from frame `start` up to frame `end`. `vowels` marks the frames of its vowels: (frames,)."""

    start: int
    end: int
    vowels: Flags


def find_speech(samples: Samples, spectrum: Spectrum) -> Speech | None:
    """None where there is only silence, noise, hum, tones or clicks."""
    speech = _find_above_background(samples, spectrum)
    if speech is None and not spectrum.has_background:
        return _find_above_background(samples, replace(spectrum, floor=spectrum.floor / 100))
    return speech


def _find_above_background(samples: Samples, spectrum: Spectrum) -> Speech | None:
    above = decibels((spectrum.bands / spectrum.floor).max(axis=1)) > _ABOVE_BACKGROUND_DB
    level = decibels(np.maximum(spectrum.bands - 2 * spectrum.floor, 0).sum(axis=1))
    loudest = sustained(level, _VOWEL_FRAMES)
    loud = _without_short_runs(above & (level > loudest - _SYLLABLE_RANGE_DB))
    vowels, loudest = _voiced_vowels(samples, spectrum, above, level)
    if vowels.sum() < _WHISPER_VOICED_SHARE * loud.sum() and _is_whisper(spectrum, loud, level):
        vowels, loudest = loud, sustained(np.where(loud, level, -np.inf), _VOWEL_FRAMES)
    found = _long_runs(vowels)
    if len(found) == 0 or _is_drone(spectrum, loud | vowels) or _is_knock(spectrum, vowels, level):
        return None
    audible = above & (level > loudest - _CONSONANT_RANGE_DB)
    start, end = int(found[0, 0]), int(found[-1, 1])
    return Speech(start - _reach(audible[:start][::-1]), end + _reach(audible[end:]), vowels)


def _voiced_vowels(samples: Samples, spectrum: Spectrum, above: Flags, level: Floats) -> tuple[Flags, float]:
    """The frames of vowels that have a pitch, and the level of the loudest."""
    pitch = track_pitch(samples)
    vowels = np.zeros_like(above)
    for start, end in _long_runs(above & (pitch > 0)):
        vowels[start:end] = not _is_tone(pitch[start:end], spectrum.power[start:end])
    loudest = sustained(np.where(vowels, level, -np.inf), _VOWEL_FRAMES)
    if vowels.any():
        vowels &= level > loudest - _VOWEL_RANGE_DB
        vowels &= _voice_activity(samples, vowels)
    return vowels if len(_long_runs(vowels)) else np.zeros_like(vowels), loudest


def _is_whisper(spectrum: Spectrum, loud: Flags, level: Floats) -> bool:
    """Whispered or creaky speech has no pitch. It outlasts a click, and changes more than a burst of noise."""
    return (
        not _is_sudden(level)
        and _articulation(spectrum, loud) > _WHISPER_ARTICULATION_DB
        and not _is_pure(spectrum.power[loud])
    )


def _is_drone(spectrum: Spectrum, frames: Flags) -> bool:
    """A fan or a gust keeps one colour for longer than a mouth does."""
    return bool(frames.sum() >= _DRONE_FRAMES) and _articulation(spectrum, frames) < _DRONE_ARTICULATION_DB


def _is_knock(spectrum: Spectrum, vowels: Flags, level: Floats) -> bool:
    """A knock rings at one pitch, and is over at once."""
    brief = bool(vowels.sum() <= 2 * _VOWEL_FRAMES)
    return brief and _is_sudden(level) and _is_pure(spectrum.power[vowels], _KNOCK_REMAINDER)


def _is_sudden(level: Floats) -> bool:
    return bool(level.max() > sustained(level, _VOWEL_FRAMES) + _CLICK_DB)


def _articulation(spectrum: Spectrum, frames: Flags) -> float:
    """How much the spectrum's shape varies over `frames`, in dB, in the three bands where it varies most."""
    inner = frames[:-2] & frames[1:-1] & frames[2:]
    bands = (spectrum.bands[:-2] + spectrum.bands[1:-1] + spectrum.bands[2:])[inner] / 3
    total = bands.sum(axis=1, keepdims=True)
    # A band that sinks into the background would seem to vary with every change of level.
    least = 1e-3 + np.minimum(2 * spectrum.floor / total.min(), 0.05)
    return float(np.sort(decibels(bands / total + least).std(axis=0))[-3:].mean())


def _without_short_runs(flags: Flags) -> Flags:
    kept = np.zeros_like(flags)
    for start, end in _long_runs(flags):
        kept[start:end] = True
    return kept


def _long_runs(flags: Flags) -> Integers:
    found = runs(flags)
    long: Integers = found[found[:, 1] - found[:, 0] >= _VOWEL_FRAMES]
    return long


def _is_tone(pitch: Floats, power: Floats) -> bool:
    """A machine holds its pitch more steadily than a voice can."""
    steps = np.sort(np.abs(np.diff(np.log(pitch))))
    step = (steps[len(steps) // 2] + steps[(len(steps) - 1) // 2]) / 2
    return bool(len(pitch) >= 5 and step < _HUM_STEP) or bool(step < _RING_STEP and _is_pure(power))


def _is_pure(power: Floats, remainder: float = _PURE_REMAINDER) -> bool:
    """Whether nearly all of a typical frame's power lies in one spectral line, as that of a beep does."""
    ranked = np.sort(power, axis=1)
    return bool(np.median(ranked[:, :-_LINE_BINS].sum(axis=1) / ranked.sum(axis=1)) < remainder)


def _voice_activity(samples: Samples, vowels: Flags) -> Flags:
    """webrtcvad's verdict on each frame, at a level that does not depend on the recording's."""
    frames = blocks(samples)
    gain = 16_000 / _vowel_peak(frames, vowels)
    pcm = np.clip(frames * np.float32(gain), -32_767, 32_767).astype(np.int16)
    detector = webrtcvad.Vad(0)
    active = np.zeros_like(vowels)
    active[vowels] = [detector.is_speech(frame.tobytes(), SAMPLE_RATE) for frame in pcm[vowels]]
    return active


def speech_peak(samples: Samples, speech: Speech) -> float:
    """The highest sample of the vowels, unless it stands as far above its neighbours as a click does."""
    return _vowel_peak(blocks(samples), speech.vowels)


def _vowel_peak(frames: Floats, vowels: Flags) -> float:
    voiced = frames[vowels]
    peaks = np.abs(voiced - voiced.mean()).max(axis=1)
    return max(min(float(peaks.max()), 1.4 * sustained(peaks, _VOWEL_FRAMES)), 1e-9)


def _reach(audible: Flags) -> int:
    """How many frames of consonants follow a vowel, across the silence of a stop's closure."""
    reach = 0
    for start, end in runs(audible[:_LONGEST_CONSONANTS]):
        if start - reach > _LONGEST_CLOSURE:
            break
        reach = int(end)
    return reach
