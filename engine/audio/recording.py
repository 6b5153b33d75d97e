"""A sound file made ready for scoring."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Samples
from engine.audio.decode import AudioSource, decode
from engine.audio.quality import quality_warnings
from engine.audio.spectrogram import band_spectrogram
from engine.audio.timebase import FRAME_SAMPLES, SAMPLE_RATE, to_frames, to_seconds
from engine.audio.vad import find_speech, speech_peak
from engine.errors import Refusal
from engine.limits import Limits
from engine.result import Seconds
from engine.stopwatch import stage

MARGIN_FRAMES = to_frames(0.3)
PEAK = 0.9

_QUIETEST_PEAK = 1e-4
"""Three steps of a 16-bit file: below this the microphone gave nothing."""


@dataclass(frozen=True)
class Recording:
    """The part of an upload that holds speech, with a short margin, at a standard level.

    `samples` starts `offset` seconds into an upload that is `seconds` long. Where the upload
    has too little margin, silence makes it up, so `offset` can be negative.
    """

    samples: Samples
    offset: Seconds
    seconds: Seconds
    warnings: tuple[str, ...] = ()

    def time_of(self, frame: float) -> Seconds:
        """Where a frame of `samples` starts in the upload."""
        return round(min(max(self.offset + to_seconds(frame), 0.0), self.seconds), 2)


def load_recording(source: AudioSource, limits: Limits = Limits()) -> Recording:
    """Raises `Refusal`: `unreadable`, `too_long` or `no_speech`."""
    with stage("decode"):
        samples = decode(source, limits)
    with stage("find the speech"):
        return recording_from(samples)


def recording_from(samples: Samples) -> Recording:
    """The same speech gives the same samples, however loud it is and whatever silence surrounds it.

    Raises `Refusal`: `no_speech`.
    """
    if len(samples) < FRAME_SAMPLES or np.ptp(samples) < _QUIETEST_PEAK:
        raise Refusal(
            "no_speech", "The recording is silent. Check that the microphone is on, then record again."
        )
    loud = (samples / np.abs(samples).max()).astype(np.float32, copy=False)
    spectrum = band_spectrogram(loud)
    speech = find_speech(loud, spectrum)
    if speech is None:
        raise Refusal("no_speech", "No speech was heard. Move closer to the microphone and record again.")
    start, end = speech.start - MARGIN_FRAMES, speech.end + MARGIN_FRAMES
    kept = _cut(loud, start * FRAME_SAMPLES, end * FRAME_SAMPLES)
    levelled = np.clip(kept * np.float32(PEAK / speech_peak(loud, speech)), -1, 1)
    return Recording(
        levelled, to_seconds(start), len(samples) / SAMPLE_RATE, quality_warnings(loud, spectrum, speech)
    )


def _cut(samples: Samples, start: int, end: int) -> Samples:
    """`samples[start:end]` without any constant offset, and with zeros where that lies beyond the ends."""
    inside = np.pad(samples[max(start, 0) : end], (max(-start, 0), max(end - len(samples), 0)))
    sounding = np.flatnonzero(inside)
    sound = inside[sounding[0] : sounding[-1] + 1]
    sound -= sound.mean()
    return inside
