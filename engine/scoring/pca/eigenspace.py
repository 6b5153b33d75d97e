"""The PCA subspace of a set of exemplars, and the reconstruction error of a vector in it."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Flags, Floats, Integers

KEPT_VARIANCE = 0.8
_NO_VARIANCE = 1e-6
"""Examples this alike differ only by rounding, which has no direction worth keeping."""


@dataclass(frozen=True)
class Eigenspace:
    """A PCA subspace. The first of `rows` is the mean, and the rest are an orthonormal basis."""

    rows: Floats

    @classmethod
    def of(cls, vectors: Floats, weights: Floats) -> "Eigenspace":
        """The fewest principal components that hold 80% of the variance of `vectors` (examples, features)."""
        shares = weights / weights.sum()
        mean = shares @ vectors
        centred = (vectors - mean) * np.sqrt(shares)[:, None]
        # Examples are fewer than features, so their Gram matrix is the smaller one to decompose.
        variances, mixes = np.linalg.eigh(centred @ centred.T)
        variances, mixes = variances[::-1], mixes[:, ::-1]
        total = variances.sum()
        kept = int(np.argmax(variances.cumsum() >= KEPT_VARIANCE * total)) + 1 if total > _NO_VARIANCE else 0
        return cls(np.vstack([mean, (mixes[:, :kept] / np.sqrt(variances[:kept])).T @ centred]))

    def distances(self, vectors: Floats) -> Floats:
        """How much of each of `vectors` (..., features) the examples cannot explain (Ge 2013, eq. 3.7)."""
        centred, basis = vectors - self.rows[0], self.rows[1:]
        unexplained = centred - centred @ basis.T @ basis
        distances: Floats = np.sqrt(np.vecdot(unexplained, unexplained))
        return distances


def held_out_distances(vectors: Floats, weights: Floats, members: Flags, folds: Integers) -> Floats:
    """Each vector's distance from an eigenspace of the `members` that are outside its fold.

    NaN where there are none.
    """
    distances = np.full(len(vectors), np.nan, np.float32)
    for fold in np.unique(folds):
        if (others := members & (folds != fold)).any():
            space = Eigenspace.of(vectors[others], weights[others])
            distances[folds == fold] = space.distances(vectors[folds == fold])
    return distances
