"""Merges sounds that the data cannot tell apart (Lyu, Lyu and Ko, sections 3.1 and 3.2)."""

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
    """One diagonal Gaussian for each state of a sound, kept as sums so that two sounds can be pooled.

    `counts` is (..., states, 1), and `sums` and `squares` are (..., states, features).
    """

    counts: Doubles
    sums: Doubles
    squares: Doubles

    @classmethod
    def of(cls, states: Sequence[Frames]) -> "GaussianStatistics":
        return cls(
            np.array([[len(frames)] for frames in states], np.float64),
            np.stack([frames.sum(axis=0, dtype=np.float64) for frames in states]),
            np.stack([np.square(frames, dtype=np.float64).sum(axis=0) for frames in states]),
        )

    @classmethod
    def stacked(cls, sounds: Sequence["GaussianStatistics"]) -> "GaussianStatistics":
        return cls(
            *map(np.stack, zip(*((each.counts, each.sums, each.squares) for each in sounds), strict=True))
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
    """The distance of eq. 1, averaged over the states that both sounds have frames for."""
    between = (first.variances + second.variances) / 2
    by_means = (first.means - second.means) ** 2 / between / 8
    by_spread = np.log(between / np.sqrt(first.variances * second.variances)) / 2
    shared = (first.counts * second.counts > 0)[..., 0]
    by_state = (by_means + by_spread).sum(axis=-1) * shared
    distances: Doubles = by_state.sum(axis=-1) / shared.sum(axis=-1).clip(1)
    return distances


def delta_bic(first: GaussianStatistics, second: GaussianStatistics) -> Doubles:
    """How much better two models are than one, after paying for the second (eq. 3). Under 0, one is enough.

    The paper prints the penalty with the wrong sign. A diagonal Gaussian has two parameters for each feature.
    """
    both = first + second
    gain = _negative_log_likelihood(both) - _negative_log_likelihood(first) - _negative_log_likelihood(second)
    penalty = both.sums.shape[-1] * np.log(both.counts.clip(1)).sum(axis=(-2, -1))
    difference: Doubles = gain - penalty
    return difference


def cluster_units(sounds: Sequence[GaussianStatistics]) -> list[list[int]]:
    """Join the nearest two clusters, by average linkage, of those that ΔBIC lets merge, until none may."""
    every = GaussianStatistics.stacked(sounds)
    distances = np.stack([bhattacharyya(sound, every) for sound in sounds])
    may_merge = np.stack([delta_bic(sound, every) < 0 for sound in sounds])
    np.fill_diagonal(may_merge, False)
    members, pooled = [[index] for index in range(len(sounds))], list(sounds)
    while may_merge.any():
        kept, gone = sorted(divmod(int(np.where(may_merge, distances, np.inf).argmin()), len(sounds)))
        sizes = len(members[kept]), len(members[gone])
        distances[kept] = distances[:, kept] = np.average(distances[[kept, gone]], axis=0, weights=sizes)
        members[kept], members[gone] = members[kept] + members[gone], []
        pooled[kept] += pooled[gone]
        allowed = (delta_bic(pooled[kept], GaussianStatistics.stacked(pooled)) < 0) & [
            bool(each) for each in members
        ]
        may_merge[kept] = may_merge[:, kept] = allowed
        may_merge[gone] = may_merge[:, gone] = may_merge[kept, kept] = False
    return [sorted(each) for each in members if each]


def _negative_log_likelihood(sound: GaussianStatistics) -> Doubles:
    """The negative log-likelihood of a sound's own frames, less a constant for each frame."""
    cost: Doubles = (sound.counts * np.log(sound.variances)).sum(axis=(-2, -1)) / 2
    return cost
