"""Turns a stretch of encoder frames into one vector of a fixed length."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.acoustic.encoder import Encoding
from engine.arrays import Floats, Frames

LAYERS = (4, 6)
SOUND_FEATURES = 40
"""The first features tell phones apart, whoever says them. The rest tell faulty phones from right ones."""

_FRAMES_PER_STEP = 3
_FEWEST_STEPS, _MOST_STEPS = 2, 12


def stacked_layers(encoding: Encoding) -> Frames:
    return np.hstack([encoding[layer] for layer in LAYERS])


@dataclass(frozen=True)
class Projection:
    """`matrix` is (encoder features, features), and `centre` the mean of native speech after it."""

    matrix: Floats
    centre: Floats

    def frames(self, encoding: Encoding) -> Frames:
        frames: Frames = stacked_layers(encoding) @ self.matrix - self.centre
        sounds = frames[:, :SOUND_FEATURES]
        sounds /= np.linalg.norm(sounds, axis=1, keepdims=True)
        return frames


def steps_for(frames: float) -> int:
    """The length to which a sound that usually lasts `frames` is stretched."""
    return min(max(round(frames / _FRAMES_PER_STEP), _FEWEST_STEPS), _MOST_STEPS)


def sound_vector(frames: Frames, steps: int) -> Floats:
    """Which phones `frames` hold. Each step has unit length, so that only its direction counts."""
    sounds = stretched(frames[:, :SOUND_FEATURES], steps)
    vector: Floats = (sounds / np.linalg.norm(sounds, axis=1, keepdims=True)).ravel()
    return vector


def accent_vector(frames: Frames, steps: int) -> Floats:
    """How `frames` are said."""
    return stretched(frames[:, SOUND_FEATURES:], steps).ravel()


def stretched(frames: Frames, steps: int) -> Frames:
    """The mean of `frames` over each of `steps` equal parts of their time."""
    return _shares(len(frames), steps) @ frames


@lru_cache(1024)
def _shares(frames: int, steps: int) -> Floats:
    edges, starts = np.linspace(0, frames, steps + 1)[:, None], np.arange(frames)
    overlaps = np.maximum(np.minimum(edges[1:], starts + 1) - np.maximum(edges[:-1], starts), 0)
    shares: Floats = (overlaps * steps / frames).astype(np.float32)
    return shares
