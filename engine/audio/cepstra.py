"""Cepstral coefficients on any frequency scale: mel (MFCC), Bark, linear or adaptive (Ge 2013, 3.3)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.fft import dct, rfft

from engine.arrays import Floats, Frames, Samples
from engine.audio.framing import squared_magnitude, strided
from engine.audio.timebase import FRAME_SAMPLES, SAMPLE_RATE, frame_count

NYQUIST_HZ = SAMPLE_RATE / 2
BANDS = 26
COEFFICIENTS = 13
"""c0 for the level, and c1 to c12 for the spectral envelope."""

_FFT_SAMPLES = 512
BINS = _FFT_SAMPLES // 2 + 1
_HAMMING = np.hamming(400).astype(np.float32)
_BIN_HZ = np.fft.rfftfreq(_FFT_SAMPLES, 1 / SAMPLE_RATE)
_COSINES = dct(np.eye(BANDS, dtype=np.float32), norm="ortho")[:, :COEFFICIENTS]
_FRAMES_AT_ONCE = 500
"""The FFT's batch size. A long recording's spectra would take several times the memory of the result."""
_PRE_EMPHASIS = 0.97
_SPEECH_RANGE = 1e-3
"""Frames within 30 dB of the loudest count as speech."""
_FLOOR = 1e-2
"""Added to the normalised power, so that different levels of background noise look alike."""
_CHANNEL_TERMS = 6
"""DCT terms of the channel estimate: enough for spectral tilt, too few to remove a word's formants."""
_CHANNEL = dct(np.eye(BINS, dtype=np.float32), norm="ortho")[:, :_CHANNEL_TERMS]


@dataclass(frozen=True)
class FilterbankScale:
    """A frequency scale and its triangular filterbank. `corners_hz` are evenly spaced on the scale."""

    name: str
    corners_hz: tuple[float, ...]

    @classmethod
    def of(cls, name: str, warped: ArrayLike) -> "FilterbankScale":
        """The scale of a warping function: increasing values, in any unit, at even steps from 0 to 8 kHz."""
        values = np.asarray(warped)
        steps = np.linspace(values[0], values[-1], BANDS + 2)
        return cls(name, tuple(np.interp(steps, values, np.linspace(0, NYQUIST_HZ, len(values))).tolist()))

    @classmethod
    def through(cls, x: float, y: float) -> "FilterbankScale":
        """The monotone cubic (PCHIP) from (0, 0) through (x, y) to (1, 1), where 1 is 8 kHz."""
        from scipy.interpolate import PchipInterpolator  # Slow to import, and only the search needs it.

        return cls.of("adaptive", PchipInterpolator([0, x, 1], [0, y, 1])(_BIN_HZ / NYQUIST_HZ))

    def warp(self, hertz: ArrayLike) -> Floats:
        """The positions of frequencies on this scale, from 0 to 1."""
        steps = np.linspace(0, 1, len(self.corners_hz))
        positions: Floats = np.interp(np.asarray(hertz, float), self.corners_hz, steps).astype(np.float32)
        return positions

    def bands(self, power: Floats) -> Floats:
        """Filterbank energies (..., bands) of a power spectrum (..., bins)."""
        flat: Floats = power.reshape(-1, BINS) @ self.filters
        return flat.reshape(*power.shape[:-1], BANDS)

    @cached_property
    def filters(self) -> Floats:
        """Triangular filters of unit area, (bins, bands). Each is at least one FFT bin wide."""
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
    """The power spectrum (frames, bins), divided by the smoothed mean spectrum of the speech.

    This is channel normalisation, like cepstral mean subtraction, but done once for all scales. A frame
    averages two 25 ms windows 10 ms apart. `samples` is at least one frame long.
    """
    step, frames = FRAME_SAMPLES // 2, frame_count(len(samples))
    before = (len(_HAMMING) - step) // 2
    emphasised = np.zeros(before + len(samples) + len(_HAMMING), samples.dtype)
    emphasised[before : before + len(samples)] = samples
    emphasised[1:] -= _PRE_EMPHASIS * emphasised[:-1]
    windows = strided(emphasised, 2 * frames, len(_HAMMING), step)
    power = np.empty((frames, BINS), np.float32)
    for start in range(0, frames, _FRAMES_AT_ONCE):
        batch = windows[2 * start : 2 * (start + _FRAMES_AT_ONCE)]
        padded = np.zeros((len(batch), _FFT_SAMPLES), samples.dtype)
        np.multiply(batch, _HAMMING, out=padded[:, : len(_HAMMING)])
        halves = squared_magnitude(rfft(padded))
        power[start : start + _FRAMES_AT_ONCE] = halves[::2] + halves[1::2]
    energy = power.sum(axis=1)
    speech = power[energy >= _SPEECH_RANGE * energy.max()]
    # Without the offset, a band that the microphone lacks would be raised to the level of speech.
    mean_log = np.log(speech + np.float32(1e-4 * speech.mean() + 1e-20)).mean(axis=0)
    normalised: Frames = power * np.exp(-_CHANNEL @ (mean_log @ _CHANNEL)) + np.float32(_FLOOR)
    return normalised


def cepstra(bands: Floats) -> Floats:
    """Cepstral coefficients (..., 13): the DCT of log filterbank energies (Ge 2013, eq. 3.3)."""
    coefficients: Floats = np.log(bands) @ _COSINES
    return coefficients
