"""Voice activity detection (VAD): the start and end of the speech in a recording.

webrtcvad alone takes tones, hum and loud noise for speech. So speech must have vowels: frames that webrtcvad
accepts, that are voiced, that stand out from the noise floor and that vary as a voice does. Where almost
nothing is voiced, loud frames that vary enough are taken for whispered vowels. Consonants are then found by
following weaker sound outwards from the first and the last vowel.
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
from engine.audio.spectrogram import BandSpectrogram
from engine.audio.timebase import SAMPLE_RATE, to_frames

_ABOVE_BACKGROUND_DB = 10.0
_VOWEL_RANGE_DB = 28.0
"""Voiced sound further than this below the loudest vowel is background speech or reverberation."""
_CONSONANT_RANGE_DB = 35.0
_SYLLABLE_RANGE_DB = 20.0
_SYLLABLE_PEAK_DB = 6.0
"""Syllable peaks lie within this of the loudest one."""
_WHISPER_VOICED_SHARE = 0.2
_LONGEST_CLOSURE = to_frames(0.2)
_LONGEST_CONSONANTS = to_frames(0.5)


@dataclass(frozen=True)
class SpeechRegion:
    """The speech from frame `start` up to frame `end`. `vowels` flags the vowel frames: (frames,)."""

    start: int
    end: int
    vowels: Flags


def find_speech(samples: Samples, spectrogram: BandSpectrogram, pitch: Floats) -> SpeechRegion | None:
    """The speech region, or None where there is only silence, noise, hum, tones or clicks."""
    speech = _find_above_background(samples, spectrogram, pitch)
    if speech is None and not spectrogram.has_background:
        return _find_above_background(
            samples, replace(spectrogram, floor=spectrogram.floor / np.float32(100)), pitch
        )
    return speech


def _find_above_background(
    samples: Samples, spectrogram: BandSpectrogram, pitch: Floats
) -> SpeechRegion | None:
    """One pass of the VAD, against the noise floor of `spectrogram`."""
    above_floor = decibels((spectrogram.bands / spectrogram.floor).max(axis=1)) > _ABOVE_BACKGROUND_DB
    level = decibels(np.maximum(spectrogram.bands - 2 * spectrogram.floor, 0).sum(axis=1))
    loudest = sustained_maximum(level, VOWEL_FRAMES)
    loud = _without_short_runs(above_floor & (level > loudest - _SYLLABLE_RANGE_DB))
    vowels, loudest = _voiced_vowels(samples, spectrogram, pitch, above_floor, level)
    if vowels.any() and is_machine(spectrogram, pitch, vowels, level):
        vowels = np.zeros_like(vowels)
    is_intoned = (
        has_intonation(pitch, vowels & (level > loudest - _SYLLABLE_PEAK_DB))
        and 2 * vowels.sum() > loud.sum()
    )
    if vowels.sum() < _WHISPER_VOICED_SHARE * loud.sum() and is_whisper(spectrogram, loud, level):
        vowels, loudest = loud, sustained_maximum(np.where(loud, level, -np.inf), VOWEL_FRAMES)
    found = long_runs(vowels, VOWEL_FRAMES)
    if len(found) == 0 or is_knock(spectrogram, vowels, level):
        return None
    if not is_intoned and is_drone(spectrogram, loud | vowels):
        return None
    audible = above_floor & (level > loudest - _CONSONANT_RANGE_DB)
    start, end = int(found[0, 0]), int(found[-1, 1])
    return SpeechRegion(
        start - _consonant_frames(audible[:start][::-1]), end + _consonant_frames(audible[end:]), vowels
    )


def _voiced_vowels(
    samples: Samples, spectrogram: BandSpectrogram, pitch: Floats, above_floor: Flags, level: Floats
) -> tuple[Flags, float]:
    """Flags for the frames of voiced vowels, and the level of the loudest in dB."""
    vowels = np.zeros_like(above_floor)
    for start, end in long_runs(above_floor & (pitch > 0), VOWEL_FRAMES).tolist():
        vowels[start:end] = not is_tone(pitch[start:end], spectrogram.power[start:end])
    loudest = sustained_maximum(np.where(vowels, level, -np.inf), VOWEL_FRAMES)
    if vowels.any():
        vowels &= level > loudest - _VOWEL_RANGE_DB
        vowels &= _voice_activity(samples, vowels)
    return vowels if len(long_runs(vowels, VOWEL_FRAMES)) else np.zeros_like(vowels), loudest


def _without_short_runs(flags: Flags) -> Flags:
    kept = np.zeros_like(flags)
    for start, end in long_runs(flags, VOWEL_FRAMES).tolist():
        kept[start:end] = True
    return kept


def _voice_activity(samples: Samples, vowels: Flags) -> Flags:
    """webrtcvad's decision on each of the `vowels` frames, after normalising the level."""
    frames = blocks(samples)
    gain = 16_000 / _vowel_peak(frames, vowels)
    pcm = (frames[vowels] * np.float32(gain)).clip(-32_767, 32_767).astype(np.int16)
    detector = webrtcvad.Vad(0)
    active = np.zeros_like(vowels)
    active[vowels] = [detector.is_speech(frame.tobytes(), SAMPLE_RATE) for frame in pcm]
    return active


def speech_peak(samples: Samples, speech: SpeechRegion) -> float:
    """The peak amplitude of the vowels, limited so that a click does not set it."""
    return _vowel_peak(blocks(samples), speech.vowels)


def _vowel_peak(frames: Floats, vowels: Flags) -> float:
    voiced = frames[vowels]
    voiced -= voiced.mean()
    peaks = np.abs(voiced, out=voiced).max(axis=1)
    return max(min(float(peaks.max()), 1.4 * sustained_maximum(peaks, VOWEL_FRAMES)), 1e-9)


def _consonant_frames(audible: Flags) -> int:
    """How many consonant frames follow a vowel, bridging the silence of a stop's closure."""
    reach = 0
    for start, end in runs(audible[:_LONGEST_CONSONANTS]):
        if start - reach > _LONGEST_CLOSURE:
            break
        reach = int(end)
    return reach
