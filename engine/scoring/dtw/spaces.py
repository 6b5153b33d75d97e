"""The features in which two recordings are compared, each with its distance between frames.

Distances are scaled so that matching frames lie near `MATCHING_DISTANCE` and unrelated frames near 1.
One set of warping costs then serves every space.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.fft import dct

from engine.acoustic.features import UtteranceFeatures, project_layers
from engine.acoustic.mel import STEPS_PER_FRAME, log_mel
from engine.arrays import Arrays, Floats, Frames

MATCHING_DISTANCE = 0.3
_CEPSTRA = 13
_LEAST_OVERLAP = 1e-5


class FeatureSpace(Protocol):
    """A frame representation and its distance: `distances` gives (rows, columns)."""

    def frames(self, utterance: UtteranceFeatures) -> Frames: ...

    def distances(self, rows: Frames, columns: Frames) -> Floats: ...


@dataclass(frozen=True)
class EncoderSpace:
    """Encoder layers under a linear projection that suppresses speaker identity, with cosine distance."""

    layers: tuple[int, ...]
    mean: Floats
    projection: Floats

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "EncoderSpace":
        return cls(tuple(arrays["layers"].tolist()), arrays["mean"], arrays["projection"])

    def frames(self, utterance: UtteranceFeatures) -> Frames:
        projected = project_layers(utterance.encoding, self.layers, self.projection)
        return unit_rows(projected - self.mean @ self.projection)

    def centred(self, utterance: UtteranceFeatures) -> Frames:
        return np.concatenate([utterance.encoding[layer] for layer in self.layers], axis=1) - self.mean

    def distances(self, rows: Frames, columns: Frames) -> Floats:
        return 1 - rows @ columns.T


class CepstralSpace:
    """13 MFCCs with deltas and delta-deltas, normalised in mean and variance, with Euclidean distance."""

    def frames(self, utterance: UtteranceFeatures) -> Frames:
        cepstra = dct(log_mel(utterance.samples), norm="ortho", axis=0)[:_CEPSTRA].T
        slopes = np.gradient(cepstra, axis=0)
        steps = np.concatenate([cepstra, slopes, np.gradient(slopes, axis=0)], axis=1)
        frames = steps.reshape(-1, STEPS_PER_FRAME, steps.shape[1]).mean(axis=1)
        standard: Frames = (frames - frames.mean(axis=0)) / (frames.std(axis=0) + 1e-6)
        return standard

    def distances(self, rows: Frames, columns: Frames) -> Floats:
        squares = np.square(rows).sum(axis=1)[:, None] + np.square(columns).sum(axis=1) - 2 * rows @ columns.T
        distances: Floats = np.sqrt(np.maximum(squares, 0))
        return distances


@dataclass(frozen=True)
class PosteriorSpace:
    """The Gaussian posteriorgram of the cepstra; the distance is minus the log of two frames' overlap.

    The mixture has diagonal covariances: `means` and `variances` are (components, 39).
    """

    weights: Floats
    means: Floats
    variances: Floats

    def frames(self, utterance: UtteranceFeatures) -> Frames:
        cepstra, precisions = CepstralSpace().frames(utterance), 1 / self.variances
        constant = np.log(self.weights) + (np.log(precisions) - self.means**2 * precisions).sum(axis=1) / 2
        logs = constant + cepstra @ (self.means * precisions).T - cepstra**2 @ precisions.T / 2
        # A mixture is overconfident about overlapping frames, so its posteriors are softened.
        odds = np.exp((logs - logs.max(axis=1, keepdims=True)) / 3)
        posteriors: Frames = odds / odds.sum(axis=1, keepdims=True)
        return posteriors

    def distances(self, rows: Frames, columns: Frames) -> Floats:
        distances: Floats = -np.log(rows @ columns.T + np.float32(_LEAST_OVERLAP))
        return distances


@dataclass(frozen=True)
class RescaledSpace:
    """`space` on the common scale, given its mean distances between matching and between unrelated frames."""

    space: FeatureSpace
    matching: float
    unrelated: float

    def frames(self, utterance: UtteranceFeatures) -> Frames:
        return self.space.frames(utterance)

    def distances(self, rows: Frames, columns: Frames) -> Floats:
        slope = (1 - MATCHING_DISTANCE) / (self.unrelated - self.matching)
        return ((self.space.distances(rows, columns) - self.matching) * slope + MATCHING_DISTANCE).astype(
            np.float32
        )


def unit_rows(frames: Frames) -> Frames:
    """L2-normalise each row."""
    unit: Frames = frames / (np.sqrt(np.vecdot(frames, frames))[:, None] + np.float32(1e-9))
    return unit
