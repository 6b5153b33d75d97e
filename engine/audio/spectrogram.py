"""A coarse spectrogram and its background noise, shared by speech detection and the quality checks."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from engine.arrays import Flags, Floats, Samples
from engine.audio.framing import blocks, hann, windows
from engine.audio.timebase import SAMPLE_RATE, to_frames

BAND_EDGES_HZ = np.array([94, 312, 562, 875, 1250, 1750, 2500, 3500, 4375, 5500, 6750, 8000])

_WINDOW = hann(512)
_EDGE_BINS = np.rint(BAND_EDGES_HZ[:-1] * len(_WINDOW) / SAMPLE_RATE).astype(int)
_DIGITAL_SILENCE = 1e-5
"""As a share of full scale, after the recording has been brought up to it."""
_FLOOR_QUANTILE = 0.1
_SHORTEST_WITH_BACKGROUND = to_frames(0.5)


@dataclass(frozen=True)
class BandSpectrogram:
    """`power` is (frames, bins) and `bands` is (frames, bands).

    `live` marks the frames clear of digital silence, which says nothing about the room, and `floor`
    is each band's power in the quietest of them.
    """

    power: Floats
    bands: Floats
    live: Flags
    floor: Floats

    @property
    def has_background(self) -> bool:
        """A shorter sound may be a word trimmed so closely that `floor` is part of it."""
        return bool(self.live.sum() > _SHORTEST_WITH_BACKGROUND)


def band_spectrogram(samples: Samples) -> BandSpectrogram:
    """`samples` is at least one frame long and peaks near full scale."""
    power = np.abs(fft.rfft(windows(samples, len(_WINDOW)) * _WINDOW)) ** 2
    bands = np.add.reduceat(power, _EDGE_BINS, axis=1)
    sounding = np.pad(np.ptp(blocks(samples), axis=1) > _DIGITAL_SILENCE, 1)
    live = sounding[:-2] & sounding[1:-1] & sounding[2:]
    heard = np.sort(bands[live] if live.any() else bands, axis=0)
    return BandSpectrogram(power, bands, live, heard[int(_FLOOR_QUANTILE * len(heard))] + np.float32(1e-12))
