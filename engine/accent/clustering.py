"""Agglomerative clustering of phone units by Bhattacharyya distance and ΔBIC (Lyu, Lyu and Ko, 3.1, 3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.accent.gmm import PRIOR_FRAMES
from engine.arrays import Frames

Doubles = NDArray[np.float64]


@dataclass(frozen=True)
class GaussianStatistics:
    """Sufficient statistics of a diagonal Gaussian for each state of a unit. Adding pools two units.

    `counts` is (..., states, 1), and `sums` and `squares` are (..., states, features).
    """

    counts: Doubles
    sums: Doubles
    squares: Doubles

    @classmethod
    def of(cls, states: Sequence[Frames]) -> "GaussianStatistics":
        """The statistics of each state's (frames, features)."""
        return cls(
            np.array([[len(frames)] for frames in states], np.float64),
            np.stack([frames.sum(axis=0, dtype=np.float64) for frames in states]),
            np.stack([np.square(frames, dtype=np.float64).sum(axis=0) for frames in states]),
        )

    @classmethod
    def stacked(cls, units: Sequence["GaussianStatistics"]) -> "GaussianStatistics":
        """Several units' statistics along a new first axis."""
        return cls(
            *map(np.stack, zip(*((each.counts, each.sums, each.squares) for each in units), strict=True))
        )

    def __add__(self, other: "GaussianStatistics") -> "GaussianStatistics":
        return GaussianStatistics(
            self.counts + other.counts, self.sums + other.sums, self.squares + other.squares
        )

    @cached_property
    def means(self) -> Doubles:
        means: Doubles = self.sums / self.counts.clip(1)
        return means

    @cached_property
    def variances(self) -> Doubles:
        spread: Doubles = self.squares - self.sums * self.means
        return (spread + PRIOR_FRAMES) / (self.counts + PRIOR_FRAMES)


def bhattacharyya(first: GaussianStatistics, second: GaussianStatistics) -> Doubles:
    """The Bhattacharyya distance (eq. 1), averaged over the states that both units have frames for."""
    between = (first.variances + second.variances) / 2
    by_means = (first.means - second.means) ** 2 / between / 8
    by_spread = np.log(between / np.sqrt(first.variances * second.variances)) / 2
    shared = (first.counts * second.counts > 0)[..., 0]
    by_state = (by_means + by_spread).sum(axis=-1) * shared
    distances: Doubles = by_state.sum(axis=-1) / shared.sum(axis=-1).clip(1)
    return distances


def delta_bic(first: GaussianStatistics, second: GaussianStatistics) -> Doubles:
    """ΔBIC of two separate models against one pooled model (eq. 3). Below 0, the units may merge.

    The paper prints the penalty with the wrong sign. A diagonal Gaussian has two parameters for each feature.
    """
    both = first + second
    gain = _negative_log_likelihood(both) - _negative_log_likelihood(first) - _negative_log_likelihood(second)
    penalty = both.sums.shape[-1] * np.log(both.counts.clip(1)).sum(axis=(-2, -1))
    difference: Doubles = gain - penalty
    return difference


def cluster_units(units: Sequence[GaussianStatistics]) -> list[list[int]]:
    """Clusters of indices into `units`, by average linkage, merging only where ΔBIC is negative."""
    stacked = GaussianStatistics.stacked(units)
    distances = np.stack([bhattacharyya(unit, stacked) for unit in units])
    may_merge = np.stack([delta_bic(unit, stacked) < 0 for unit in units])
    np.fill_diagonal(may_merge, False)
    members, pooled = [[index] for index in range(len(units))], list(units)
    while may_merge.any():
        kept, absorbed = sorted(divmod(int(np.where(may_merge, distances, np.inf).argmin()), len(units)))
        sizes = len(members[kept]), len(members[absorbed])
        distances[kept] = distances[:, kept] = np.average(distances[[kept, absorbed]], axis=0, weights=sizes)
        members[kept], members[absorbed] = members[kept] + members[absorbed], []
        pooled[kept] += pooled[absorbed]
        allowed = (delta_bic(pooled[kept], GaussianStatistics.stacked(pooled)) < 0) & [
            bool(each) for each in members
        ]
        may_merge[kept] = may_merge[:, kept] = allowed
        may_merge[absorbed] = may_merge[:, absorbed] = may_merge[kept, kept] = False
    return [sorted(each) for each in members if each]


def _negative_log_likelihood(unit: GaussianStatistics) -> Doubles:
    """The negative log-likelihood of a unit's own frames, less a constant for each frame."""
    cost: Doubles = (unit.counts * np.log(unit.variances)).sum(axis=(-2, -1)) / 2
    return cost
