"""Turns a stretch of encoder frames into one vector of a fixed length."""

from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

import numpy as np

from engine.acoustic.features import UtteranceFeatures, project_layers
from engine.arrays import Arrays, Floats, Frames
from engine.text.phones import ARPABET

LAYERS = (4, 6)

_PHONETIC_FEATURES = len(ARPABET)
_TEMPERATURE = 2.5
"""The softmax temperature. It keeps the runners-up, which describe in-between and foreign sounds."""
_FRAMES_PER_STEP = 3
_FEWEST_STEPS, _MOST_STEPS = 2, 12


@dataclass(frozen=True, eq=False)
class FrameProjection:
    """From the encoder's frames to features. Each map is a matrix whose last row is its bias.

    `sounds`, `hidden` and `phones` are the layers of a small classifier of frames.
    """

    sounds: Floats
    hidden: Floats
    phones: Floats
    accents: Floats

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "FrameProjection":
        return cls(*(arrays[field.name].astype(np.float32) for field in fields(cls)))

    def frames(self, utterance: UtteranceFeatures) -> Frames:
        """The `posteriorgram`, and then the accent features. Both word checks get one computation."""
        if self not in utterance.derived:
            linear = project_layers(utterance.encoding, LAYERS, self._linear[:-1]) + self._linear[-1]
            hidden = apply_affine(linear[:, : self.sounds.shape[1]], self.hidden)
            logits = apply_affine(np.maximum(hidden, 0), self.phones) / _TEMPERATURE
            odds = np.exp(logits - logits.max(axis=1, keepdims=True))
            roots = np.sqrt(odds / odds.sum(axis=1, keepdims=True))
            utterance.derived[self] = np.hstack([roots, linear[:, self.sounds.shape[1] :]])
        return utterance.derived[self]

    def posteriorgram(self, utterance: UtteranceFeatures) -> Frames:
        """The square roots of softened phone posteriors, so that each row has unit length."""
        return self.frames(utterance)[:, : self.phones.shape[1]]

    @cached_property
    def _linear(self) -> Floats:
        return np.hstack([self.sounds, self.accents])


def apply_affine(frames: Frames, affine: Floats) -> Frames:
    result: Frames = frames @ affine[:-1] + affine[-1]
    return result


def steps_for(frames: float) -> int:
    """The number of steps to which a segment that typically lasts `frames` is resampled."""
    return min(max(round(frames / _FRAMES_PER_STEP), _FEWEST_STEPS), _MOST_STEPS)


def phonetic_vector(frames: Frames, steps: int) -> Floats:
    """The posteriorgram part of `frames`, resampled to `steps`, L2-normalised per step and flattened."""
    sounds = stretched(frames[:, :_PHONETIC_FEATURES], steps)
    vector: Floats = (sounds / np.sqrt(np.vecdot(sounds, sounds))[:, None]).ravel()
    return vector


def accent_vector(frames: Frames, steps: int) -> Floats:
    """The accent part of `frames`, resampled to `steps` and flattened."""
    return stretched(frames[:, _PHONETIC_FEATURES:], steps).ravel()


def stretched(frames: Frames, steps: int) -> Frames:
    """The mean of `frames` over each of `steps` equal parts of their time."""
    return _shares(len(frames), steps) @ frames


@lru_cache(1024)
def _shares(frames: int, steps: int) -> Floats:
    edges, starts = np.linspace(0, frames, steps + 1)[:, None], np.arange(frames)
    overlaps = np.maximum(np.minimum(edges[1:], starts + 1) - np.maximum(edges[:-1], starts), 0)
    shares: Floats = (overlaps * steps / frames).astype(np.float32)
    return shares
