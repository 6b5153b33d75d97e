"""The text-independent features of an utterance: encoder output, pitch and level."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numba import njit

from engine.acoustic.encoder import Encoder, Encoding
from engine.arrays import Floats, Frames, Integers, Samples
from engine.audio.decode import AudioSource
from engine.audio.pitch import autocorrelation, loudness, pitch_from
from engine.audio.recording import Recording
from engine.memory import release_after
from engine.quantiles import median
from engine.stopwatch import stage


@dataclass(frozen=True)
class ProsodyFeatures:
    """Frame-level pitch in semitones from the median (NaN if unvoiced), and level in dB from the peak."""

    semitones: Floats
    decibels: Floats

    @classmethod
    def of(cls, samples: Samples, correlation: Floats | None = None) -> "ProsodyFeatures":
        """`correlation` is the `autocorrelation` of `samples`, if it is known."""
        hertz = pitch_from(autocorrelation(samples) if correlation is None else correlation)
        level = loudness(samples)
        semitones = np.full(len(hertz), np.nan, np.float32)
        if (voiced := hertz > 0).any():
            semitones[voiced] = 12 * np.log2(hertz[voiced] / median(hertz[voiced]))
        return cls(semitones, level - level.max())

    @cached_property
    def voiced(self) -> Floats:
        return np.isfinite(self.semitones).astype(np.float32)

    @cached_property
    def pitch_line(self) -> Floats:
        """`semitones`, linearly interpolated across unvoiced frames."""
        frames = np.flatnonzero(self.voiced)
        if not len(frames):
            return np.zeros_like(self.semitones)
        return np.interp(np.arange(len(self.semitones)), frames, self.semitones[frames]).astype(np.float32)


@dataclass(frozen=True)
class UtteranceFeatures:
    """An utterance's samples, encoder output and prosody, computed once and shared by every scorer."""

    samples: Samples
    encoding: Encoding
    prosody: ProsodyFeatures

    @classmethod
    def of(cls, samples: Samples, encoder: Encoder, correlation: Floats | None = None) -> "UtteranceFeatures":
        with stage("pitch"):
            prosody = ProsodyFeatures.of(samples, correlation)
        with stage("encoder"):
            release_after(samples)
            encoding = encoder.encode(samples)
            release_after(samples)
        return cls(samples, encoding, prosody)

    @cached_property
    def derived(self) -> dict[Hashable, Frames]:
        """Frames that one scorer has computed and another needs too, by what computed them."""
        return {}


def span_means(frames: Frames, spans: Integers) -> Frames:
    """The mean of `frames` (frames, features) over each (start, end) of `spans`, none of them empty."""
    sums = _pooled(frames, spans, is_maximum=False)
    sums /= (spans[:, 1:] - spans[:, :1]).astype(np.float32)
    return sums


def span_maxima(frames: Frames, spans: Integers) -> Frames:
    """As `span_means`, the maximum."""
    return _pooled(frames, spans, is_maximum=True)


def _pooled(frames: Frames, spans: Integers, *, is_maximum: bool) -> Frames:
    pooled = np.full((len(spans), frames.shape[1]), -np.inf if is_maximum else 0, np.float32)
    _pool(np.ascontiguousarray(frames, np.float32), np.ascontiguousarray(spans, np.int64), is_maximum, pooled)
    return pooled


@njit(cache=True, nogil=True)
def _pool(frames: Frames, spans: Integers, is_maximum: bool, pooled: Frames) -> None:
    for row in range(len(spans)):
        total = pooled[row]
        for frame in range(max(spans[row, 0], 0), min(spans[row, 1], len(frames))):
            values = frames[frame]
            for at in range(len(total)):
                total[at] = max(total[at], values[at]) if is_maximum else total[at] + values[at]


def project_layers(encoding: Encoding, layers: Sequence[int], matrix: Floats) -> Frames:
    """`layers` side by side, times `matrix`, without the copy that would put them side by side."""
    first, *others = zip(layers, matrix.reshape(len(layers), -1, matrix.shape[1]), strict=True)
    product: Frames = encoding[first[0]] @ first[1]
    for layer, rows in others:
        product += encoding[layer] @ rows
    return product


Analyse: TypeAlias = Callable[[AudioSource], tuple[Recording, UtteranceFeatures]]
"""Decodes audio and extracts its features, as `Pipeline.analyse` does."""
