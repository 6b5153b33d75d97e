"""The few directions of the encoder's frames in which phones differ."""

import hashlib
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from engine.acoustic.encoder import Encoding
from engine.arrays import Arrays, Floats, Frames, Integers

LAYERS = (3, 4, 5)
DIMENSIONS = 40
STATES = 3
"""A phone's beginning, middle and end."""


def stack_layers(encoding: Encoding, frames: slice = slice(None)) -> Frames:
    return np.concatenate([encoding[layer][frames] for layer in LAYERS], axis=1)


def uniform_states(frames: int) -> Integers:
    """Which state each frame of a phone is in. They share its length evenly."""
    return (2 * np.arange(frames) + 1) * STATES // (2 * frames)


@dataclass(frozen=True)
class PhoneSpace:
    """Linear discriminants of the phones' states, in which each state has unit variance.

    `centres` is (codes * states, dimensions) and `log_priors` has one entry for each. `usual` is the mean of
    the joined layers for each phone, (codes, features).
    """

    projection: Floats
    origin: Floats
    centres: Floats
    log_priors: Floats
    usual: Floats

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "PhoneSpace":
        return cls(**{name: array.astype(np.float32) for name, array in arrays.items()})

    def to_arrays(self) -> Arrays:
        return {name: array.astype(np.float16) for name, array in asdict(self).items()}

    @cached_property
    def version(self) -> str:
        """What was measured in one space means nothing in another."""
        return hashlib.sha256(self.projection.astype(np.float16).tobytes()).hexdigest()[:10]

    def project(self, joined: Frames) -> Frames:
        return joined @ self.projection - self.origin

    def nearest_states(self, frames: Frames) -> Integers:
        """The row of `centres` that fits each projected frame best. It needs no text."""
        scores = frames @ self.centres.T - 0.5 * (self.centres**2).sum(axis=1) + self.log_priors
        states: Integers = scores.argmax(axis=1)
        return states
