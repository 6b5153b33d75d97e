"""Lee's ensemble of balanced support vector machines (section 5.2), as arrays."""

from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Arrays, Floats

MAX_Z_SCORE = 4.0
"""Standardised inputs are clipped to this, as an RBF kernel is uninformative far from its training data."""


@dataclass(frozen=True)
class SvmEnsemble:
    """RBF SVMs, each trained on all the mispronounced cases and its own share of the correct ones.

    They share their support `vectors`, which are standardised by `mean` and `deviation`. `weights` is
    (vectors, machines), and with `biases` it gives each machine's log-odds, by Platt scaling. `slopes` add a
    linear term, so that a better match than any in training still gets better odds.
    """

    mean: Floats
    deviation: Floats
    gamma: Floats
    vectors: Floats
    weights: Floats
    biases: Floats
    slopes: Floats

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "SvmEnsemble":
        return cls(**{name: array.astype(np.float32) for name, array in arrays.items()})

    def to_arrays(self) -> Arrays:
        return asdict(self) | {"vectors": self.vectors.astype(np.float16)}

    def log_odds(self, features: Floats) -> Floats:
        """The machines' mean log-odds that each row of `features` is an error, at equal priors."""
        rows = np.clip((features - self.mean) / self.deviation, -MAX_Z_SCORE, MAX_Z_SCORE).astype(np.float32)
        squares = np.square(rows).sum(axis=1)[:, None] + self._squares - 2 * rows @ self.vectors.T
        machines = np.exp(-self.gamma * squares) @ self.weights + self.biases
        odds: Floats = machines.mean(axis=1) + rows @ self.slopes
        return odds

    @cached_property
    def _squares(self) -> Floats:
        squares: Floats = np.square(self.vectors).sum(axis=1)
        return squares
