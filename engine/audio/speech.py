"""Where a recording holds speech.

webrtcvad alone takes tones, hum and loud noise for speech. So speech must have vowels: frames that
it accepts, that have a pitch, that stand out from the background and that change as a voice does.
Consonants are then found by following weaker sound outwards from the first and the last vowel.
"""

from dataclasses import dataclass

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
_LONGEST_CLOSURE = to_frames(0.2)
_LONGEST_CONSONANTS = to_frames(0.5)


@dataclass(frozen=True)
class Speech:
    """Speech runs from frame `start` up to frame `end`. `vowels` marks its voiced frames: (frames,)."""

    start: int
    end: int
    vowels: Flags


def find_speech(samples: Samples, spectrum: Spectrum) -> Speech | None:
    """None where there is only silence, noise, hum, tones or clicks."""
    above = decibels((spectrum.bands / spectrum.floor).max(axis=1)) > _ABOVE_BACKGROUND_DB
    level = decibels(np.maximum(spectrum.bands - 2 * spectrum.floor, 0).sum(axis=1))
    pitch = track_pitch(samples)
    vowels = np.zeros_like(above)
    for start, end in _long_runs(above & (pitch > 0)):
        vowels[start:end] = not _is_tone(pitch[start:end], spectrum.power[start:end])
    if not vowels.any():
        return None
    loudest = sustained(np.where(vowels, level, -np.inf), _VOWEL_FRAMES)
    vowels &= level > loudest - _VOWEL_RANGE_DB
    vowels &= _voice_activity(samples, vowels)
    found = _long_runs(vowels)
    if len(found) == 0:
        return None
    audible = above & (level > loudest - _CONSONANT_RANGE_DB)
    start, end = int(found[0, 0]), int(found[-1, 1])
    return Speech(start - _reach(audible[:start][::-1]), end + _reach(audible[end:]), vowels)


def _long_runs(flags: Flags) -> Integers:
    found = runs(flags)
    long: Integers = found[found[:, 1] - found[:, 0] >= _VOWEL_FRAMES]
    return long


def _is_tone(pitch: Floats, power: Floats) -> bool:
    """A machine holds its pitch more steadily than a voice can."""
    return len(pitch) >= 5 and bool(np.median(np.abs(np.diff(np.log(pitch)))) < 0.0005)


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
