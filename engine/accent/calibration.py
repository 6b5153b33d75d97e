"""Score calibration and fusion by multiclass logistic regression, with equal priors for the accents."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from engine.arrays import Floats, Integers

_HALF_WEIGHT_SECONDS = 3.0
"""The duration of speech at which scores get half their full weight."""
_L2_PENALTY = 2.0
"""Shrinks the weights towards zero, which matters only where speakers are few."""


@dataclass(frozen=True)
class ScoreCalibration:
    """Fusion weights (views,) and offsets (classes,). A view is one row of a classifier's scores.

    Only the class of unknown accents, which is the last where there is one, has an offset. An offset for a
    known accent would learn the text that its speakers read.
    """

    weights: Floats
    offsets: Floats

    @classmethod
    def fit(
        cls, scores: Floats, seconds: Floats, labels: Integers, *, has_unknown: bool
    ) -> "ScoreCalibration":
        """Minimise class-balanced cross-entropy, with non-negative weights.

        `scores` is (cases, views, classes) and must be out-of-fold. `seconds` is each case's speech duration.
        """
        from scipy.optimize import minimize  # Slow to import, and prediction never needs it.

        _, views, classes = scores.shape
        spread = scores.std(axis=2).mean(axis=0) + 1e-9
        unknown = (np.arange(classes) == classes - 1) * float(has_unknown)
        evidence = scores / spread[:, None] * _duration_weight(seconds)[:, None, None]
        evidence = np.concatenate([evidence, np.broadcast_to(unknown, (len(scores), 1, classes))], axis=1)
        truth, class_weights = np.eye(classes)[labels], len(labels) / classes / np.bincount(labels)[labels]

        def loss(values: Floats) -> tuple[float, Floats]:
            posteriors = softmax(values @ evidence, axis=1)
            total = (
                -class_weights @ np.log((posteriors * truth).sum(axis=1) + 1e-12)
                + _L2_PENALTY * values @ values / 2
            )
            gradient = np.einsum("nvc,nc->v", evidence, class_weights[:, None] * (posteriors - truth))
            return float(total), gradient + _L2_PENALTY * values

        bounds = [(0, None)] * views + [(None, None)]
        best = minimize(loss, np.zeros(views + 1), jac=True, bounds=bounds, method="L-BFGS-B").x
        return cls((best[:-1] / spread).astype(np.float32), (best[-1] * unknown).astype(np.float32))

    def probabilities(self, scores: Floats, seconds: ArrayLike) -> Floats:
        """Class posteriors (..., classes) from scores (..., views, classes)."""
        posteriors: Floats = softmax(
            self.weights @ scores * _duration_weight(seconds)[..., None] + self.offsets, axis=-1
        )
        return posteriors


def _duration_weight(seconds: ArrayLike) -> Floats:
    """A factor from 0 to 1 that flattens the posteriors of short speech."""
    duration = np.asarray(seconds, np.float32)
    weight: Floats = duration / (duration + _HALF_WEIGHT_SECONDS)
    return weight
