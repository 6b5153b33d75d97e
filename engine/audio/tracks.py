"""Choosing the sound track that holds the speech. A screen recording has the microphone on its second."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Samples
from engine.audio.framing import blocks
from engine.audio.pitch import track_pitch
from engine.audio.spectrogram import band_spectrogram
from engine.audio.timebase import FRAME_SAMPLES
from engine.audio.vad import find_speech
from engine.errors import Refusal

_LEAKAGE = 0.01
"""A track whose peak is 40 dB below another's holds only what leaked from it."""
_SAME_SPEECH = 0.6
"""The least correlation between the levels of two tracks that recorded one voice."""


def speech_track(tracks: Sequence[Samples]) -> Samples:
    """The first track with speech, or else the first. Raises `Refusal` if they hold different speech."""
    peaks = [float(np.abs(track).max()) for track in tracks]
    spoken = [
        track
        for track, peak in zip(tracks, peaks, strict=True)
        if peak > _LEAKAGE * max(peaks)
        and len(track) >= 2 * FRAME_SAMPLES
        and _has_speech(track / np.float32(peak))
    ]
    if not all(_are_alike(spoken[0], other) for other in spoken[1:]):
        raise Refusal(
            "unreadable",
            f"This file has {len(spoken)} sound tracks with different voices or music. "
            "Save it with only your own voice's track.",
        )
    return (spoken or tracks)[0]


def _has_speech(samples: Samples) -> bool:
    return find_speech(samples, band_spectrogram(samples), track_pitch(samples)) is not None


def _are_alike(one: Samples, other: Samples) -> bool:
    length = min(len(one), len(other))
    levels = [blocks(track[:length]).std(axis=1) for track in (one, other)]
    return all(level.std() > 0 for level in levels) and bool(np.corrcoef(levels)[0, 1] >= _SAME_SPEECH)
