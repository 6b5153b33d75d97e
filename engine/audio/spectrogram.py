"""A band spectrogram with its noise floor, shared by the VAD and the quality checks."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from engine.arrays import Flags, Floats, Samples
from engine.audio.framing import blocks, hann, squared_magnitude, windows
from engine.audio.timebase import SAMPLE_RATE, to_frames

BAND_EDGES_HZ = np.array([94, 312, 562, 875, 1250, 1750, 2500, 3500, 4375, 5500, 6750, 8000])

_WINDOW = hann(512)
_EDGE_BINS = np.rint(BAND_EDGES_HZ[:-1] * len(_WINDOW) / SAMPLE_RATE).astype(int)
_DIGITAL_SILENCE = 1e-5
"""Peak-to-peak amplitude as a share of full scale, after peak normalisation."""
_BATCH_FRAMES = 2048
_FLOOR_QUANTILE = 0.1
_SHORTEST_WITH_BACKGROUND = to_frames(0.5)


@dataclass(frozen=True)
class BandSpectrogram:
    """A power spectrogram, `power` (frames, bins), and its sums over `BAND_EDGES_HZ`, `bands`.

    `has_signal` (frames,) marks the frames clear of digital silence, which says nothing about the room.
    `floor` (bands,) is the noise floor: a low quantile of each band's power over those frames.
    """

    power: Floats
    bands: Floats
    has_signal: Flags
    floor: Floats

    @property
    def has_background(self) -> bool:
        """Whether `floor` is reliable. In a short, tightly trimmed word it may be measured on speech."""
        return bool(self.has_signal.sum() > _SHORTEST_WITH_BACKGROUND)


def band_spectrogram(samples: Samples) -> BandSpectrogram:
    """The spectrogram of peak-normalised `samples`, which are at least one frame long."""
    frames = windows(samples, len(_WINDOW))
    power = np.empty((len(frames), len(_WINDOW) // 2 + 1), np.float32)
    for at in range(0, len(frames), _BATCH_FRAMES):
        power[at : at + _BATCH_FRAMES] = squared_magnitude(
            fft.rfft(frames[at : at + _BATCH_FRAMES] * _WINDOW)
        )
    bands = np.add.reduceat(power, _EDGE_BINS, axis=1)
    nonzero = np.zeros(len(frames) + 2, np.bool_)
    nonzero[1:-1] = np.ptp(blocks(samples), axis=1) > _DIGITAL_SILENCE
    has_signal = nonzero[:-2] & nonzero[1:-1] & nonzero[2:]
    ranked = np.sort(bands[has_signal] if has_signal.any() else bands, axis=0)
    return BandSpectrogram(
        power, bands, has_signal, ranked[int(_FLOOR_QUANTILE * len(ranked))] + np.float32(1e-12)
    )
