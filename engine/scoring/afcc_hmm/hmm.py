"""A left-to-right hidden Markov model with one diagonal Gaussian in each state (Ge 2013, 3.2.1).

Sequences come in batches of one length, (sequences, frames, features), with no fewer frames than states.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from engine.arrays import Floats, Integers

_ITERATIONS = 2
"""Baum-Welch iterations. Few are needed, as the states are initialised from a phone alignment."""
_VARIANCE_PRIOR_FRAMES = 10.0
"""The strength, in frames, of the prior that pulls a state's variances towards 1."""
_IMPOSSIBLE = -1e30


@dataclass(frozen=True)
class Hmm:
    """An HMM. `means` and `variances` are (states, features), and `stays` holds the self-loop probabilities.

    With one more leading axis, it is a separate model for each sequence of a batch.
    """

    means: Floats
    variances: Floats
    stays: Floats

    def log_densities(self, sequences: Floats) -> Floats:
        """Emission log-densities, (sequences, frames, states), less the 2π term."""
        precisions = 1 / self.variances
        constants = (self.means**2 * precisions + np.log(self.variances)).sum(axis=-1)
        linear = sequences @ (self.means * precisions).mT - 0.5 * sequences**2 @ precisions.mT
        densities: Floats = linear - 0.5 * constants[..., None, :]
        return densities

    def occupancies(self, sequences: Floats) -> Floats:
        """The probability of each state in each frame, by the forward-backward algorithm."""
        occupancies: Floats = _forward_backward(self.log_densities(sequences), *self._steps(len(sequences)))
        return occupancies

    def align(self, sequences: Floats) -> tuple[Integers, Floats]:
        """The Viterbi path's state in each frame, and the frame's log-density there."""
        densities = self.log_densities(sequences)
        states = _viterbi(densities, *self._steps(len(sequences)))
        return states, densities[np.arange(len(states))[:, None], np.arange(states.shape[1]), states]

    def _steps(self, sequences: int) -> tuple[Floats, Floats]:
        stays = self.stays * np.ones((sequences, 1), np.float32)
        return np.log(stays), np.log1p(-stays)


def estimate(sequences: Floats, occupancies: Floats, weights: Floats) -> Hmm:
    """Baum-Welch's update. `weights` is (sequences,), or (models, sequences) for several models at once."""
    frames = weights @ occupancies.sum(axis=1)
    counts = frames[..., None] + np.float32(1e-6)
    means = np.tensordot(weights, occupancies.mT @ sequences, 1) / counts
    scatter = np.tensordot(weights, occupancies.mT @ sequences**2, 1) - counts * means**2
    # Each sequence leaves each state once. One more stay and one more exit keep both possible.
    stays = 1 - (weights.sum(axis=-1, keepdims=True) + 1) / (frames + 2)
    return Hmm(
        means,
        (scatter + _VARIANCE_PRIOR_FRAMES) / (counts + _VARIANCE_PRIOR_FRAMES),
        np.clip(stays, 0.05, 0.95),
    )


def baum_welch(sequences: Floats, occupancies: Floats, weights: Floats) -> Floats:
    """The state occupancies after Baum-Welch training from the initial `occupancies`."""
    for _ in range(_ITERATIONS):
        occupancies = estimate(sequences, occupancies, weights).occupancies(sequences)
    return occupancies


@njit(cache=True, nogil=True)
def _forward_backward(densities: Floats, stay: Floats, move: Floats) -> Floats:
    sequences, frames, states = densities.shape
    occupancies = np.zeros(densities.shape, np.float32)
    for row in range(sequences):
        # The column after the last state stands for both the states that do not exist.
        forward = np.full((frames, states + 1), _IMPOSSIBLE)
        backward = np.full((frames, states + 1), _IMPOSSIBLE)
        forward[0, 0], backward[-1, states - 1] = densities[row, 0, 0], densities[row, -1, -1]
        for frame in range(1, frames):
            for state in range(max(0, states - frames + frame), min(states, frame + 1)):
                forward[frame, state] = densities[row, frame, state] + np.logaddexp(
                    forward[frame - 1, state] + stay[row, state],
                    forward[frame - 1, state - 1] + move[row, state - 1],
                )
        total = forward[-1, states - 1]
        occupancies[row, -1, -1] = 1
        for frame in range(frames - 2, -1, -1):
            for state in range(max(0, states - frames + frame), min(states, frame + 1)):
                ahead = np.logaddexp(
                    backward[frame + 1, state] + stay[row, state],
                    backward[frame + 1, state + 1] + move[row, state],
                )
                backward[frame, state] = densities[row, frame, state] + ahead
                occupancies[row, frame, state] = np.exp(max(forward[frame, state] + ahead - total, -30.0))
    return occupancies


@njit(cache=True, nogil=True)
def _viterbi(densities: Floats, stay: Floats, move: Floats) -> Integers:
    sequences, frames, states = densities.shape
    paths = np.empty((sequences, frames), np.int64)
    moved = np.zeros((frames, states), np.int64)
    for row in range(sequences):
        totals = np.full(states + 1, _IMPOSSIBLE)
        totals[0] = 0
        for frame in range(1, frames):
            for state in range(states - 1, -1, -1):
                staying, moving = totals[state] + stay[row, state], totals[state - 1] + move[row, state - 1]
                moved[frame, state] = moving > staying
                totals[state] = max(staying, moving) + densities[row, frame, state]
        state = states - 1
        for frame in range(frames - 1, -1, -1):
            paths[row, frame] = state
            state -= moved[frame, state]
    return paths
