"""An LDA projection of encoder frames that separates phone states.

The shipped space is part of the stored format, like a codec's tables, and training copies it unchanged.
Schools keep features and accent models in it, often without the recordings to make them again. It was fitted
once, by shrinkage LDA on the silences and the right phones of a quarter of speechocean762's and LibriSpeech's
train parts. It depends on the encoder and on the English phone codes, but not on the recogniser.
"""

import hashlib
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from engine.acoustic.encoder import Encoding
from engine.arrays import Arrays, Floats, Frames, Integers

LAYERS = (3, 4, 5)
"""The encoder layers that are stacked before projection."""
DIMENSIONS = 40
STATES = 3
"""States per phone: its beginning, middle and end."""


def stack_layers(encoding: Encoding, frames: slice = slice(None)) -> Frames:
    """The outputs of `LAYERS` side by side: (frames, layers * 512)."""
    return np.concatenate([encoding[layer][frames] for layer in LAYERS], axis=1, dtype=np.float32)


def uniform_states(frames: int) -> Integers:
    """The state of each frame of a phone, by uniform segmentation: (frames,)."""
    return (2 * np.arange(frames) + 1) * STATES // (2 * frames)


@dataclass(frozen=True)
class PhoneSpace:
    """Linear discriminants of the phone states, scaled to unit within-state variance.

    `centres` holds the state centroids, (codes * states, dimensions), and `log_priors` has one entry for
    each. `usual` holds each phone's mean before projection, (codes, features). The field names are keys in
    the weight file.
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
        """A digest of the projection. Features and models of different versions cannot be mixed."""
        return hashlib.sha256(self.projection.astype(np.float16).tobytes()).hexdigest()[:10]

    def project(self, stacked: Frames) -> Frames:
        """Stacked layers (frames, features) to (frames, dimensions)."""
        return stacked @ self.projection - self.origin

    def nearest_states(self, frames: Frames) -> Integers:
        """The most probable state of each projected frame, as a row of `centres`. It needs no transcript."""
        scores = frames @ self.centres.T - 0.5 * (self.centres**2).sum(axis=1) + self.log_priors
        states: Integers = scores.argmax(axis=1)
        return states
