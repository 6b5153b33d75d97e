"""Where a recording holds speech.

webrtcvad alone takes tones, hum and loud noise for speech. So speech must have vowels: frames that
it accepts, that have a pitch, that stand out from the background and that change as a voice does.
Where there is next to no pitch, loud frames that change enough are taken for whispered vowels.
Consonants are then found by following weaker sound outwards from the first and the last vowel.
"""

from dataclasses import dataclass, replace

import numpy as np
import webrtcvad

from engine.arrays import Flags, Floats, Samples
from engine.audio.framing import blocks, decibels, long_runs, runs, sustained_maximum
from engine.audio.non_speech import (
    VOWEL_FRAMES,
    has_intonation,
    is_drone,
    is_knock,
    is_machine,
    is_tone,
    is_whisper,
)
from engine.audio.pitch import track_pitch
from engine.audio.spectrogram import BandSpectrogram
from engine.audio.timebase import SAMPLE_RATE, to_frames

_ABOVE_BACKGROUND_DB = 10.0
_VOWEL_RANGE_DB = 28.0
"""Voiced sound further than this below the loudest vowel is someone else's, or the room's."""
_CONSONANT_RANGE_DB = 35.0
_SYLLABLE_RANGE_DB = 20.0
_SYLLABLE_PEAK_DB = 6.0
"""The peaks of syllables lie within this of the loudest."""
_WHISPER_VOICED_SHARE = 0.2
_LONGEST_CLOSURE = to_frames(0.2)
_LONGEST_CONSONANTS = to_frames(0.5)


@dataclass(frozen=True)
class SpeechRegion:
    """Speech runs from frame `start` up to frame `end`. `vowels` marks its vowels: (frames,)."""

    start: int
    end: int
    vowels: Flags


def find_speech(samples: Samples, spectrum: BandSpectrogram) -> SpeechRegion | None:
    """None where there is only silence, noise, hum, tones or clicks."""
    speech = _find_above_background(samples, spectrum)
    if speech is None and not spectrum.has_background:
        return _find_above_background(samples, replace(spectrum, floor=spectrum.floor / np.float32(100)))
    return speech


def _find_above_background(samples: Samples, spectrum: BandSpectrogram) -> SpeechRegion | None:
    above = decibels((spectrum.bands / spectrum.floor).max(axis=1)) > _ABOVE_BACKGROUND_DB
    level = decibels(np.maximum(spectrum.bands - 2 * spectrum.floor, 0).sum(axis=1))
    loudest = sustained_maximum(level, VOWEL_FRAMES)
    loud = _without_short_runs(above & (level > loudest - _SYLLABLE_RANGE_DB))
    pitch = track_pitch(samples)
    vowels, loudest = _voiced_vowels(samples, spectrum, pitch, above, level)
    if vowels.any() and is_machine(spectrum, pitch, vowels, level):
        vowels = np.zeros_like(vowels)
    tuneful = (
        has_intonation(pitch, vowels & (level > loudest - _SYLLABLE_PEAK_DB))
        and 2 * vowels.sum() > loud.sum()
    )
    if vowels.sum() < _WHISPER_VOICED_SHARE * loud.sum() and is_whisper(spectrum, loud, level):
        vowels, loudest = loud, sustained_maximum(np.where(loud, level, -np.inf), VOWEL_FRAMES)
    found = long_runs(vowels, VOWEL_FRAMES)
    if len(found) == 0 or is_knock(spectrum, vowels, level):
        return None
    if not tuneful and is_drone(spectrum, loud | vowels):
        return None
    audible = above & (level > loudest - _CONSONANT_RANGE_DB)
    start, end = int(found[0, 0]), int(found[-1, 1])
    return SpeechRegion(
        start - _consonant_frames(audible[:start][::-1]), end + _consonant_frames(audible[end:]), vowels
    )


def _voiced_vowels(
    samples: Samples, spectrum: BandSpectrogram, pitch: Floats, above: Flags, level: Floats
) -> tuple[Flags, float]:
    """The frames of vowels that have a pitch, and the level of the loudest."""
    vowels = np.zeros_like(above)
    for start, end in long_runs(above & (pitch > 0), VOWEL_FRAMES):
        vowels[start:end] = not is_tone(pitch[start:end], spectrum.power[start:end])
    loudest = sustained_maximum(np.where(vowels, level, -np.inf), VOWEL_FRAMES)
    if vowels.any():
        vowels &= level > loudest - _VOWEL_RANGE_DB
        vowels &= _voice_activity(samples, vowels)
    return vowels if len(long_runs(vowels, VOWEL_FRAMES)) else np.zeros_like(vowels), loudest


def _without_short_runs(flags: Flags) -> Flags:
    kept = np.zeros_like(flags)
    for start, end in long_runs(flags, VOWEL_FRAMES):
        kept[start:end] = True
    return kept


def _voice_activity(samples: Samples, vowels: Flags) -> Flags:
    """webrtcvad's verdict on each frame, at a level that does not depend on the recording's."""
    frames = blocks(samples)
    gain = 16_000 / _vowel_peak(frames, vowels)
    pcm = np.clip(frames * np.float32(gain), -32_767, 32_767).astype(np.int16)
    detector = webrtcvad.Vad(0)
    active = np.zeros_like(vowels)
    active[vowels] = [detector.is_speech(frame.tobytes(), SAMPLE_RATE) for frame in pcm[vowels]]
    return active


def speech_peak(samples: Samples, speech: SpeechRegion) -> float:
    """The highest sample of the vowels, unless it stands as far above its neighbours as a click does."""
    return _vowel_peak(blocks(samples), speech.vowels)


def _vowel_peak(frames: Floats, vowels: Flags) -> float:
    voiced = frames[vowels]
    peaks = np.abs(voiced - voiced.mean()).max(axis=1)
    return max(min(float(peaks.max()), 1.4 * sustained_maximum(peaks, VOWEL_FRAMES)), 1e-9)


def _consonant_frames(audible: Flags) -> int:
    """How many frames of consonants follow a vowel, across the silence of a stop's closure."""
    reach = 0
    for start, end in runs(audible[:_LONGEST_CONSONANTS]):
        if start - reach > _LONGEST_CLOSURE:
            break
        reach = int(end)
    return reach
