"""Fits Lee's ensemble of balanced support vector machines (section 5.2)."""

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.svm import SVC

from engine.arrays import Flags, Floats
from engine.scoring.dtw.svm import MAX_Z_SCORE, SvmEnsemble

_MACHINES = 5
_MAX_CLASS_SIZE = 1500
"""Examples of each class for one SVM. More slow down training and scoring, and gain little."""
_PENALTY, _LINEAR_PENALTY = 1.0, 0.01
_KERNEL_WIDTH = 0.3
"""The RBF kernel's gamma, times the number of features."""


def fit_ensemble(features: Floats, faulty: Flags) -> SvmEnsemble:
    """Fit Platt-scaled RBF SVMs, each on a different balanced subset of (examples, features) rows.

    The SVMs supply half of the ensemble's log-odds, and a logistic regression the other half.
    """
    rng = np.random.default_rng(0)
    mean, deviation = features.mean(axis=0), np.maximum(features.std(axis=0), np.float32(1e-3))
    rows = (
        np.clip((features - mean) / deviation, -MAX_Z_SCORE, MAX_Z_SCORE)
        .astype(np.float16)
        .astype(np.float32)
    )
    size, gamma = min(faulty.sum(), (~faulty).sum(), _MAX_CLASS_SIZE), _KERNEL_WIDTH / features.shape[1]
    subsets = [
        np.resize(rng.permutation(np.flatnonzero(kind)), (_MACHINES, size)) for kind in (faulty, ~faulty)
    ]
    weights, biases = np.zeros((len(rows), _MACHINES), np.float32), np.zeros(_MACHINES, np.float32)
    for number, chosen in enumerate(np.hstack(subsets)):
        svm = SVC(C=_PENALTY, gamma=gamma).fit(rows[chosen], faulty[chosen])
        platt = LogisticRegression().fit(svm.decision_function(rows[chosen])[:, None], faulty[chosen])
        slope = platt.coef_[0, 0]
        weights[chosen[svm.support_], number] = slope * svm.dual_coef_[0]
        biases[number] = slope * svm.intercept_[0] + platt.intercept_[0]
    used = weights.any(axis=1)
    linear = LogisticRegression(C=_LINEAR_PENALTY, class_weight="balanced", max_iter=300).fit(rows, faulty)
    return SvmEnsemble(
        mean=mean,
        deviation=deviation,
        gamma=np.array(gamma, np.float32),
        vectors=rows[used],
        weights=weights[used] / np.float32(2),
        biases=(biases + linear.intercept_.astype(np.float32)) / 2,
        slopes=linear.coef_[0].astype(np.float32) / 2,
    )
