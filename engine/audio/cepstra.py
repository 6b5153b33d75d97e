"""Cepstral coefficients on any frequency scale: mel, Bark, linear or one adapted to a word (Ge 2013, 3.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.fft import dct, rfft

from engine.arrays import Floats, Frames, Samples
from engine.audio.timebase import FRAME_SAMPLES, SAMPLE_RATE, frame_count

NYQUIST_HZ = SAMPLE_RATE / 2
BANDS = 26
COEFFICIENTS = 13
"""Twelve for the spectrum's shape, and the zeroth for its level."""

_FFT_SAMPLES = 512
BINS = _FFT_SAMPLES // 2 + 1
_HAMMING = np.hamming(400).astype(np.float32)
_BIN_HZ = np.fft.rfftfreq(_FFT_SAMPLES, 1 / SAMPLE_RATE)
_COSINES = dct(np.eye(BANDS, dtype=np.float32), norm="ortho")[:, :COEFFICIENTS]
_FRAMES_AT_ONCE = 500
"""The spectra of a whole long recording would take several times the memory of the result."""
_PRE_EMPHASIS = 0.97
_SPEECH_RANGE = 1e-3
"""Frames within 30 dB of the loudest count as speech."""
_FLOOR = 1e-2
"""Added to the levelled power, so that a quiet room and a noisy one look alike."""
_CHANNEL_TERMS = 6
"""Cosines that describe the microphone: enough for its tilt, too few to take a lone word's formants away."""
_CHANNEL = dct(np.eye(BINS, dtype=np.float32), norm="ortho")[:, :_CHANNEL_TERMS]


@dataclass(frozen=True)
class FilterbankScale:
    """A frequency scale, as the frequencies that are evenly spaced on it: the corners of its filters."""

    name: str
    corners_hz: tuple[float, ...]

    @classmethod
    def of(cls, name: str, warped: ArrayLike) -> "FilterbankScale":
        """The scale that takes these rising values, in any unit, at even steps from 0 to 8 kHz."""
        heights = np.asarray(warped)
        steps = np.linspace(heights[0], heights[-1], BANDS + 2)
        return cls(name, tuple(np.interp(steps, heights, np.linspace(0, NYQUIST_HZ, len(heights))).tolist()))

    @classmethod
    def through(cls, x: float, y: float) -> "FilterbankScale":
        """The monotone cubic (PCHIP) from (0, 0) through (x, y) to (1, 1), where 1 is 8 kHz."""
        from scipy.interpolate import PchipInterpolator  # Slow to import, and only the search needs it.

        return cls.of("adaptive", PchipInterpolator([0, x, 1], [0, y, 1])(_BIN_HZ / NYQUIST_HZ))

    def warp(self, hertz: ArrayLike) -> Floats:
        """Where frequencies lie on this scale, from 0 to 1."""
        steps = np.linspace(0, 1, len(self.corners_hz))
        places: Floats = np.interp(np.asarray(hertz, float), self.corners_hz, steps).astype(np.float32)
        return places

    def bands(self, power: Floats) -> Floats:
        """`power` (..., bins) through the filters: (..., bands)."""
        flat: Floats = power.reshape(-1, BINS) @ self.filters
        return flat.reshape(*power.shape[:-1], BANDS)

    @cached_property
    def filters(self) -> Floats:
        """Triangles of unit area, (bins, bands). None is so narrow that it falls between two bins."""
        corners = np.array(self.corners_hz)
        widths = np.maximum(np.diff(corners), _BIN_HZ[1])
        offsets = _BIN_HZ[:, None] - corners[1:-1]
        triangles = np.maximum(0, 1 - np.maximum(-offsets / widths[:-1], offsets / widths[1:]))
        filters: Floats = (triangles / triangles.sum(axis=0)).astype(np.float32)
        return filters


MEL = FilterbankScale.of("mel", np.log1p(_BIN_HZ / 700))
BARK = FilterbankScale.of("bark", 13 * np.arctan(0.00076 * _BIN_HZ) + 3.5 * np.arctan((_BIN_HZ / 7500) ** 2))
LINEAR = FilterbankScale.of("linear", _BIN_HZ)


def normalised_power_spectrum(samples: Samples) -> Frames:
    """The power spectrum of each frame, (frames, bins), divided by the smoothed mean spectrum of the speech.

    This does the work of cepstral mean subtraction, but once for every scale. A frame is the mean of two
    25 ms windows 10 ms apart. `samples` is at least one frame long.
    """
    step, frames = FRAME_SAMPLES // 2, frame_count(len(samples))
    emphasised = np.pad(samples, ((len(_HAMMING) - step) // 2, len(_HAMMING)))
    emphasised[1:] -= _PRE_EMPHASIS * emphasised[:-1]
    windows = sliding_window_view(emphasised, len(_HAMMING))[::step][: 2 * frames]
    power = np.empty((frames, BINS), np.float32)
    for start in range(0, frames, _FRAMES_AT_ONCE):
        halves = (
            np.abs(rfft(windows[2 * start : 2 * (start + _FRAMES_AT_ONCE)] * _HAMMING, _FFT_SAMPLES)) ** 2
        )
        power[start : start + _FRAMES_AT_ONCE] = halves[::2] + halves[1::2]
    energy = power.sum(axis=1)
    speech = power[energy >= _SPEECH_RANGE * energy.max()]
    # Without the offset, a band that the microphone lacks would be raised to the level of speech.
    mean_log = np.log(speech + np.float32(1e-4 * speech.mean() + 1e-20)).mean(axis=0)
    levelled: Frames = power * np.exp(-_CHANNEL @ (mean_log @ _CHANNEL)) + np.float32(_FLOOR)
    return levelled


def cepstra(bands: Floats) -> Floats:
    """The coefficients, (..., 13), of positive power in a scale's `bands` (Ge 2013, eq. 3.3)."""
    coefficients: Floats = np.log(bands) @ _COSINES
    return coefficients
