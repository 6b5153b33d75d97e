"""Turns the classifiers' scores into probabilities, with every accent as likely as another beforehand."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from engine.arrays import Floats, Integers

_HALF_WEIGHT_SECONDS = 3.0
"""Scores from this much speech count half as much as those from a great deal."""
_L2_PENALTY = 2.0
"""Draws the views' weights towards nothing, which matters only where speakers are few."""


@dataclass(frozen=True)
class ScoreCalibration:
    """A weight for each view, and an offset for each class.

    Only the class of unknown accents, which is the last where there is one, has an offset. Among the known
    ones it would learn the text that they were scored on.
    """

    weights: Floats
    offsets: Floats

    @classmethod
    def fit(
        cls, scores: Floats, seconds: Floats, labels: Integers, *, has_unknown: bool
    ) -> "ScoreCalibration":
        """`scores` is (cases, views, classes), each case from a classifier that never met its speaker."""
        from scipy.optimize import minimize  # Slow to import, and guessing never needs it.

        _, views, classes = scores.shape
        spread = scores.std(axis=2).mean(axis=0) + 1e-9
        unknown = (np.arange(classes) == classes - 1) * float(has_unknown)
        evidence = scores / spread[:, None] * _duration_weight(seconds)[:, None, None]
        evidence = np.concatenate([evidence, np.broadcast_to(unknown, (len(scores), 1, classes))], axis=1)
        truth, shares = np.eye(classes)[labels], len(labels) / classes / np.bincount(labels)[labels]

        def loss(values: Floats) -> tuple[float, Floats]:
            chances = softmax(values @ evidence, axis=1)
            total = (
                -shares @ np.log((chances * truth).sum(axis=1) + 1e-12) + _L2_PENALTY * values @ values / 2
            )
            slope = np.einsum("nvc,nc->v", evidence, shares[:, None] * (chances - truth))
            return float(total), slope + _L2_PENALTY * values

        bounds = [(0, None)] * views + [(None, None)]
        best = minimize(loss, np.zeros(views + 1), jac=True, bounds=bounds, method="L-BFGS-B").x
        return cls((best[:-1] / spread).astype(np.float32), (best[-1] * unknown).astype(np.float32))

    def probabilities(self, scores: Floats, seconds: ArrayLike) -> Floats:
        """(..., classes) from (..., views, classes)."""
        chances: Floats = softmax(
            self.weights @ scores * _duration_weight(seconds)[..., None] + self.offsets, axis=-1
        )
        return chances


def _duration_weight(seconds: ArrayLike) -> Floats:
    heard = np.asarray(seconds, np.float32)
    trust: Floats = heard / (heard + _HALF_WEIGHT_SECONDS)
    return trust
