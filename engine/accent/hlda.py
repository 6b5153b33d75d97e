"""Heteroscedastic linear discriminant analysis, HLDA (Ge 2013, 4.2.5, after Kumar)."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh

from engine.arrays import Floats, Frames

_ITERATIONS = 10
_RIDGE = 1e-2
"""Added to the covariances, which are singular because deltas are linear in the spliced frames."""


def hlda(classes: Sequence[Frames], dimensions: int) -> Floats:
    """The HLDA projection (features, dimensions) for `classes`, each of which is (frames, features).

    It maximises the likelihood when each class has its own diagonal Gaussian in the kept dimensions, and all
    share one in the rest. The full transform is updated row by row. Classes have equal weight, and the
    projected features have unit variance.
    """
    features = classes[0].shape[1]
    covariances = np.stack([np.cov(frames.T, bias=True) for frames in classes]) + _RIDGE * np.eye(features)
    within = covariances.mean(axis=0)
    total = within + np.cov(np.stack([frames.mean(axis=0) for frames in classes]).T, bias=True)

    # Initialise with the directions in which the class variances differ most: LDA would give too few.
    whitening = eigh(total)[1] / np.sqrt(eigh(total)[0])
    deviations = whitening.T @ covariances @ whitening - np.eye(features)
    transform = (whitening @ eigh((deviations @ deviations).mean(axis=0))[1][:, ::-1]).T

    for _ in range(_ITERATIONS):
        for row in range(dimensions):
            variances = covariances @ transform[row] @ transform[row]
            scatter = np.tensordot(1 / variances, covariances, axes=1) / len(classes)
            cofactors = np.linalg.solve(transform, np.eye(features)[row])
            direction = np.linalg.solve(scatter, cofactors)
            transform[row] = direction / np.sqrt(cofactors @ direction)
        # The best shared dimensions are those that are uncorrelated with the kept ones.
        transform[dimensions:] = np.linalg.svd(transform[:dimensions] @ total)[2][dimensions:]
    kept = transform[:dimensions].T
    projection: Floats = (kept / np.sqrt(np.sum(kept * (total @ kept), axis=0))).astype(np.float32)
    return projection
