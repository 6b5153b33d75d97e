"""Quality warnings for a recording that can still be scored: narrowband audio, clipping and low SNR."""

import numpy as np

from engine.arrays import Floats, Samples
from engine.audio.spectrogram import BAND_EDGES_HZ, BandSpectrogram
from engine.audio.timebase import FRAME_SAMPLES, to_frames
from engine.audio.vad import SpeechRegion

TELEPHONE_BAND = (
    "This recording has only the narrow telephone band, so sounds like “s”, “f” and “th” are hard to judge. "
    "Use the device's own microphone, not a call or a Bluetooth headset."
)
CLIPPED = (
    "This recording is clipped: it was too loud for the microphone, so the scores are less certain. "
    "Move a little away from the microphone, or turn its level down."
)
NOISY = (
    "This recording is noisy: the background noise is nearly as loud as the voice, so the scores are less "
    "certain. Find a quieter place, or move closer to the microphone."
)

_LONGEST_WORD = to_frames(1.0)
"""Speech longer than this is sure to hold a fricative, and a dip between syllables."""

_TREBLE = BAND_EDGES_HZ[:-1] >= 5500
_TELEPHONE_TOP = BAND_EDGES_HZ[:-1] == 2500
_TREBLE_UNDER_TOP_DB = 26.0
_TREBLE_UNDER_ALL_DB = 45.0
_WORD_TREBLE_UNDER_TOP_DB = 45.0
_BACKGROUND_TREBLE_UNDER_TOP_DB = 15.0

_PLATEAU = 0.995
_LEAST_PLATEAU_SHARE = 0.003
_SMEARED_PLATEAU = 0.85
_SHOULDER = 0.55
_LEAST_SMEARED_SHARE = 0.03
_LEAST_SMEARED_TO_SHOULDER = 0.4
_SQUARE_WAVE_SHARE = 0.2
_OVERSHOOT_SHARE = 0.002

_LEAST_SIGNAL_TO_NOISE_DB = 18.0
_SPEECH_RANGE_DB = 30.0
_LEAST_BACKGROUND_SHARE = 0.2


def quality_warnings(samples: Samples, spectrogram: BandSpectrogram, speech: SpeechRegion) -> tuple[str, ...]:
    """The message for each fault that is found in the speech region."""
    bands = spectrogram.bands[speech.start : speech.end]
    faults = {
        TELEPHONE_BAND: _is_telephone_band(bands, spectrogram.floor),
        CLIPPED: clipped_share(samples[speech.start * FRAME_SAMPLES : speech.end * FRAME_SAMPLES]) > 0,
        NOISY: _is_noisy(bands.sum(axis=1), spectrogram),
    }
    return tuple(warning for warning, found in faults.items() if found)


def clipped_share(samples: Samples) -> float:
    """The share of samples that are clipped, or 0 where too few are to matter.

    Clipping may be at any level. A lossy codec or a resampler smears the plateau, which then shows as an
    excess of samples near the peak, where the amplitude histogram of unclipped speech thins out.
    """
    amplitudes = np.abs(samples)
    rank = int((1 - _OVERSHOOT_SHARE) * len(amplitudes))
    amplitudes.partition(rank)
    top = amplitudes[rank]
    plateau, smeared, shoulder = (
        np.count_nonzero(amplitudes > least) / len(amplitudes)
        for least in (_PLATEAU * amplitudes.max(), _SMEARED_PLATEAU * top, _SHOULDER * top)
    )
    if plateau > _LEAST_PLATEAU_SHARE:
        return float(plateau)
    crowded = smeared > max(_LEAST_SMEARED_SHARE, _LEAST_SMEARED_TO_SHOULDER * (shoulder - smeared))
    return float(smeared) if crowded or shoulder > _SQUARE_WAVE_SHARE else 0.0


def _is_telephone_band(bands: Floats, floor: Floats) -> bool:
    """Whether the speech, `bands` (frames, bands), lacks energy above the telephone band.

    A short word such as “no” has little treble anyway, so it needs a steeper drop, or the same drop in the
    noise `floor`.
    """
    speech = bands.mean(axis=0)
    if speech[_TREBLE].sum() >= _attenuate(speech.sum(), _TREBLE_UNDER_ALL_DB):
        return False
    if len(bands) > _LONGEST_WORD or _treble_drops(floor, _BACKGROUND_TREBLE_UNDER_TOP_DB):
        return _treble_drops(speech, _TREBLE_UNDER_TOP_DB)
    return _treble_drops(speech, _WORD_TREBLE_UNDER_TOP_DB)


def _treble_drops(bands: Floats, decibels: float) -> bool:
    """Whether the power above 5.5 kHz is `decibels` below that of the top telephone band."""
    return bool(bands[_TREBLE].sum() < _attenuate(bands[_TELEPHONE_TOP].sum(), decibels))


def _is_noisy(power: Floats, spectrogram: BandSpectrogram) -> bool:
    """Whether the SNR is low, given each speech frame's `power`. A tightly trimmed word never counts."""
    all_speech = len(power) > (1 - _LEAST_BACKGROUND_SHARE) * spectrogram.has_signal.sum()
    if not spectrogram.has_background or (all_speech and len(power) < _LONGEST_WORD):
        return False
    speech = power[power > _attenuate(power.max(), _SPEECH_RANGE_DB)].mean()
    return bool(spectrogram.floor.sum() > _attenuate(speech, _LEAST_SIGNAL_TO_NOISE_DB))


def _attenuate(power: float, decibels: float) -> float:
    return power * 10 ** (-decibels / 10)
