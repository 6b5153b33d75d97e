"""The text-independent features of an utterance: encoder output, pitch and level."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from engine.acoustic.encoder import Encoder, Encoding
from engine.arrays import Floats, Frames, Integers, Samples
from engine.audio.decode import AudioSource
from engine.audio.pitch import loudness, track_pitch
from engine.audio.recording import Recording
from engine.stopwatch import stage


@dataclass(frozen=True)
class ProsodyFeatures:
    """Frame-level pitch in semitones from the median (NaN if unvoiced), and level in dB from the peak."""

    semitones: Floats
    decibels: Floats

    @classmethod
    def of(cls, samples: Samples) -> "ProsodyFeatures":
        hertz, level = track_pitch(samples), loudness(samples)
        semitones = np.full(len(hertz), np.nan, np.float32)
        if (voiced := hertz > 0).any():
            semitones[voiced] = 12 * np.log2(hertz[voiced] / np.median(hertz[voiced]))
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
    def of(cls, samples: Samples, encoder: Encoder) -> "UtteranceFeatures":
        with stage("encoder"):
            encoding = encoder.encode(samples)
        with stage("pitch"):
            return cls(samples, encoding, ProsodyFeatures.of(samples))


def span_means(frames: Frames, spans: Integers) -> Frames:
    """The mean of `frames` (frames, features) over each (start, end) of `spans`, none of them empty."""
    sums = np.stack([frames[start:end].sum(axis=0) for start, end in spans.tolist()])
    means: Frames = sums / np.diff(spans).astype(np.float32)
    return means


Analyse: TypeAlias = Callable[[AudioSource], tuple[Recording, UtteranceFeatures]]
"""Decodes audio and extracts its features, as `Pipeline.analyse` does."""
