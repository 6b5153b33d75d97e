"""A recording's waveform and word boundaries, for drawing as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.jobs.engine_jobs import STORED_LIMITS
from engine import WordTiming
from engine.api.audio import SAMPLE_RATE, decode
from engine.result import Seconds

_PIXELS_PER_SECOND = 260
"""Makes a short syllable wide enough for its label, and for a touch target."""
_BARS_PER_SECOND = 100


@dataclass(frozen=True)
class Waveform:
    """The part of a recording from `start` to `end`. `outline` is an SVG path in a box of 100 by 100."""

    start: Seconds
    end: Seconds
    outline: str
    words: Sequence[WordTiming]

    @property
    def pixels(self) -> int:
        return round((self.end - self.start) * _PIXELS_PER_SECOND)

    def at(self, time: Seconds) -> float:
        """The x position of a time, from 0 to 100."""
        return round(100 * (time - self.start) / (self.end - self.start), 3)


def waveform_of(audio: bytes, words: Sequence[WordTiming], *, margin: Seconds) -> Waveform:
    """The peak envelope of the words plus `margin` seconds, without leading and trailing silence."""
    samples = decode(audio, STORED_LIMITS)
    start = round(max(0.0, words[0].start - margin), 2)
    end = min(100 * len(samples) // SAMPLE_RATE / 100, round(words[-1].end + margin, 2))
    shown = np.abs(samples[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)])
    peaks = np.maximum.reduceat(shown, np.arange(0, len(shown), SAMPLE_RATE // _BARS_PER_SECOND))
    # The square root keeps quiet consonants visible beside the vowels.
    heights = 48 * np.sqrt(peaks / max(peaks.max(), 1e-6)) + 0.3
    places = np.linspace(0, 100, len(heights))
    across, up = np.concatenate([places, places[::-1]]), np.concatenate([-heights, heights[::-1]])
    outline = "M" + " ".join(f"{x:.3f},{50 + y:.1f}" for x, y in zip(across, up, strict=True)) + "Z"
    return Waveform(start, end, outline, words)
