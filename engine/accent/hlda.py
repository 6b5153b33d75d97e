"""Heteroscedastic linear discriminant analysis (Ge 2013, 4.2.5, after Kumar)."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh

from engine.arrays import Floats, Frames

_ITERATIONS = 10
_RIDGE = 1e-2
"""Differences of neighbouring frames are linear in the frames, so the covariances alone are singular."""


def hlda(classes: Sequence[Frames], dimensions: int) -> Floats:
    """The (features, dimensions) projection that keeps what tells the classes apart, in mean or in variance.

    It maximises the likelihood when each class has its own diagonal Gaussian in the kept dimensions, and all
    share one in the rest. One row of the full transform is solved at a time, given the others. The classes
    weigh the same, and the result has unit variance.
    """
    features = classes[0].shape[1]
    own = np.stack([np.cov(frames.T, bias=True) for frames in classes]) + _RIDGE * np.eye(features)
    within = own.mean(axis=0)
    total = within + np.cov(np.stack([frames.mean(axis=0) for frames in classes]).T, bias=True)

    # LDA finds fewer directions than there are classes. Those in which the variances differ complete a start.
    whitening = eigh(total)[1] / np.sqrt(eigh(total)[0])
    departures = whitening.T @ own @ whitening - np.eye(features)
    transform = (whitening @ eigh((departures @ departures).mean(axis=0))[1][:, ::-1]).T

    for _ in range(_ITERATIONS):
        for row in range(dimensions):
            variances = own @ transform[row] @ transform[row]
            scatter = np.tensordot(1 / variances, own, axes=1) / len(classes)
            cofactors = np.linalg.solve(transform, np.eye(features)[row])
            direction = np.linalg.solve(scatter, cofactors)
            transform[row] = direction / np.sqrt(cofactors @ direction)
        # The best shared dimensions are those that are uncorrelated with the kept ones.
        transform[dimensions:] = np.linalg.svd(transform[:dimensions] @ total)[2][dimensions:]
    kept = transform[:dimensions].T
    projection: Floats = (kept / np.sqrt(np.sum(kept * (total @ kept), axis=0))).astype(np.float32)
    return projection
