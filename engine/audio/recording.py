"""Preparation of a recording for scoring: decoding, VAD, trimming and level normalisation."""

from dataclasses import dataclass, field

import numpy as np

from engine.arrays import Floats, Samples
from engine.audio.decode import AudioSource, decode
from engine.audio.framing import blocks
from engine.audio.pitch import autocorrelation, pitch_from
from engine.audio.quality import quality_warnings
from engine.audio.spectrogram import band_spectrogram
from engine.audio.timebase import FRAME_SAMPLES, SAMPLE_RATE, to_frames, to_seconds
from engine.audio.vad import find_speech, speech_peak
from engine.errors import Refusal
from engine.limits import Limits
from engine.memory import release_after
from engine.result import Seconds

MARGIN_FRAMES = to_frames(0.3)
PEAK = 0.9

_QUIETEST_PEAK = 1e-4
"""Three quantisation steps of 16-bit audio. Anything quieter is treated as digital silence."""


@dataclass(frozen=True)
class Recording:
    """The speech region of an upload, with a short margin, at a normalised level.

    `samples` starts `offset` seconds into an upload that is `seconds` long. A missing margin is padded with
    silence, so `offset` can be negative. `correlation` is the `autocorrelation` of `samples`, which the
    search for the speech has mostly found already.
    """

    samples: Samples
    offset: Seconds
    seconds: Seconds
    warnings: tuple[str, ...] = ()
    correlation: Floats | None = field(default=None, repr=False, compare=False)

    def time_of(self, frame: float) -> Seconds:
        """The time in the upload at which a frame of `samples` starts."""
        return round(min(max(self.offset + to_seconds(frame), 0.0), self.seconds), 2)


def load_recording(source: AudioSource, limits: Limits = Limits()) -> Recording:
    """Decode and trim a recording. Raises `Refusal`: `unreadable`, `too_long` or `no_speech`."""
    return recording_from(decode(source, limits))


def recording_from(samples: Samples, *, anchored: bool = False) -> Recording:
    """Trim samples to their speech and normalise the level, whatever their gain and surrounding silence.

    If `anchored`, the frames are placed by the sound, and not by where in the file it happens to begin.
    Raises `Refusal`: `no_speech`.
    """
    if len(samples) < FRAME_SAMPLES or np.ptp(samples) < _QUIETEST_PEAK:
        raise Refusal(
            "no_speech", "The recording is silent. Check that the microphone is on, then record again."
        )
    release_after(samples)
    delay = _anchoring_delay(samples) if anchored else 0
    full_scale = np.zeros(delay + len(samples), np.float32)
    np.divide(samples, np.abs(samples).max(), out=full_scale[delay:])
    spectrogram, correlation = band_spectrogram(full_scale), autocorrelation(full_scale)
    speech = find_speech(full_scale, spectrogram, pitch_from(correlation))
    if speech is None:
        raise Refusal("no_speech", "No speech was heard. Move closer to the microphone and record again.")
    warnings = quality_warnings(full_scale, spectrogram, speech)
    gain = np.float32(PEAK / speech_peak(full_scale, speech))
    start, end = speech.start - MARGIN_FRAMES, speech.end + MARGIN_FRAMES
    kept = _cut(full_scale, start * FRAME_SAMPLES, end * FRAME_SAMPLES)
    del full_scale, spectrogram  # A long recording's copies add up.
    kept *= gain
    kept.clip(-1, 1, out=kept)
    correlation = _corrected(correlation.take(np.arange(start, end), axis=0, mode="clip") * gain**2, kept)
    release_after(kept)
    return Recording(
        kept, to_seconds(start) - delay / SAMPLE_RATE, len(samples) / SAMPLE_RATE, warnings, correlation
    )


def _anchoring_delay(samples: Samples) -> int:
    """The delay, under one frame, that gives the power's component at the frame rate a phase of zero.

    That phase moves with the sound, and only by a few samples with a codec's noise.
    """
    power = np.zeros(len(samples) + FRAME_SAMPLES - 1, np.float32)
    np.subtract(samples, samples.mean(), out=power[: len(samples)])
    folded = blocks(np.square(power, out=power)).sum(axis=0, dtype=np.float64)
    return round(float(np.angle(np.fft.rfft(folded)[1])) / (2 * np.pi) * FRAME_SAMPLES) % FRAME_SAMPLES


def _cut(samples: Samples, start: int, end: int) -> Samples:
    """`samples[start:end]` with the DC offset removed, zero-padded beyond either end."""
    inside, kept = np.zeros(end - start, samples.dtype), samples[max(start, 0) : end]
    inside[max(-start, 0) :][: len(kept)] = kept
    nonzero = inside != 0
    sound = inside[nonzero.argmax() : len(inside) - nonzero[::-1].argmax()]
    sound -= sound.mean()
    return inside


def _corrected(correlation: Floats, samples: Samples) -> Floats:
    """The upload's `correlation`, computed again where `samples` have been cut, padded or clipped."""
    frames = blocks(samples)
    changed = np.ones(len(frames) + 2, np.bool_)
    changed[1:-1] = (frames[:, 0] == 0) | (frames[:, -1] == 0) | (np.abs(frames) == 1).any(axis=1)
    stale = changed[:-2] | changed[1:-1] | changed[2:]
    correlation[stale] = autocorrelation(samples, stale)
    return correlation
