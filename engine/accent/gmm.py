"""Gaussian mixture models (GMMs) with diagonal covariance, for features of about unit variance."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.arrays import Arrays, Floats, Frames, Integers

PRIOR_FRAMES = 8
"""The weight, in frames, of a unit-variance prior. It keeps a rare phone's variances from collapsing."""
_RELEVANCE_FRAMES = 16
"""The relevance factor of MAP adaptation."""
_EM_ITERATIONS = 12


@dataclass(frozen=True)
class DiagonalGmm:
    """One GMM. `weights` is (components,), and `means` and `variances` are (components, features)."""

    weights: Floats
    means: Floats
    variances: Floats

    @classmethod
    def fit(cls, frames: Frames, components: int) -> "DiagonalGmm":
        """Fit by expectation-maximisation (Ge 2013, eq. 4.33). `frames` must not be empty."""
        if components == 1:
            weights, means, variances = np.ones(1), frames.mean(axis=0)[None], frames.var(axis=0)[None]
        else:
            # Slow to import, and scoring never needs it.
            from sklearn.exceptions import ConvergenceWarning
            from sklearn.mixture import GaussianMixture

            fitted = GaussianMixture(
                components,
                covariance_type="diag",
                reg_covar=0.02,
                max_iter=_EM_ITERATIONS,
                init_params="k-means++",
                random_state=0,
            )
            with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
                fitted.fit(frames)
            weights, means, variances = fitted.weights_, fitted.means_, fitted.covariances_
        counts = len(frames) * weights[:, None]
        smoothed = (counts * variances + PRIOR_FRAMES) / (counts + PRIOR_FRAMES)
        return cls(*(array.astype(np.float32) for array in (weights, means, smoothed)))

    def adapted(self, frames: Frames) -> "DiagonalGmm":
        """This GMM with its means MAP-adapted to `frames`."""
        scores = GmmBank.of([self]).component_scores(frames)
        responsibilities = np.exp(scores - scores.max(axis=1, keepdims=True))
        responsibilities /= responsibilities.sum(axis=1, keepdims=True)
        totals = responsibilities.T @ frames + _RELEVANCE_FRAMES * self.means
        return DiagonalGmm(
            self.weights, totals / (responsibilities.sum(axis=0)[:, None] + _RELEVANCE_FRAMES), self.variances
        )


@dataclass(frozen=True)
class GmmBank:
    """Several GMMs concatenated, to be scored in one matrix product. `sizes` counts each one's components."""

    sizes: Integers
    weights: Floats
    means: Floats
    variances: Floats

    @classmethod
    def of(cls, mixtures: Sequence[DiagonalGmm]) -> "GmmBank":
        return cls(
            np.array([len(each.weights) for each in mixtures]),
            np.concatenate([each.weights for each in mixtures]),
            np.concatenate([each.means for each in mixtures]),
            np.concatenate([each.variances for each in mixtures]),
        )

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "GmmBank":
        floats = (arrays[name].astype(np.float32) for name in ("weights", "means", "variances"))
        return cls(arrays["sizes"].astype(np.int64), *floats)

    def to_arrays(self) -> Arrays:
        return {
            "sizes": self.sizes,
            "weights": self.weights,
            "means": self.means.astype(np.float16),
            "variances": self.variances.astype(np.float16),
        }

    def component_scores(self, frames: Frames, rows: Integers | slice = slice(None)) -> Floats:
        """Log of weight times density for the components in `rows`: (frames, components)."""
        coefficients, constants = self._linear_form
        scores: Floats = np.concatenate([frames, frames**2], axis=1) @ coefficients[rows].T + constants[rows]
        return scores

    def log_likelihoods(self, frames: Frames, chosen: Integers | None = None) -> Floats:
        """Log-likelihoods (frames, GMMs) under the `chosen` GMMs, or all (Ge 2013, eq. 4.30)."""
        sizes = self.sizes if chosen is None else self.sizes[chosen]
        offsets = np.cumsum(sizes) - sizes
        if chosen is None:
            scores = self.component_scores(frames)
        else:
            rows = np.arange(sizes.sum()) + np.repeat(self._offsets[chosen] - offsets, sizes)
            scores = self.component_scores(frames, rows)
        # Log-sum-exp. In double precision one shift per frame is enough, and far quicker than one per GMM.
        best = scores.max(axis=1, keepdims=True)
        sums = np.add.reduceat(np.exp((scores - best).clip(-600), dtype=np.float64), offsets, axis=1)
        likelihoods: Floats = np.log(sums).astype(np.float32) + best
        return likelihoods

    @cached_property
    def _offsets(self) -> Integers:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def _linear_form(self) -> tuple[Floats, Floats]:
        """The coefficients and constants that make a component's log-density linear in (x, x²)."""
        spread = np.log(2 * np.pi * self.variances) + self.means**2 / self.variances
        constants = np.log(self.weights.clip(1e-12)) - 0.5 * spread.sum(axis=1)
        return np.concatenate([self.means / self.variances, -0.5 / self.variances], axis=1), constants
