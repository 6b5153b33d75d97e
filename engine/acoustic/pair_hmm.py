"""A pair HMM that scores how well the recognised phones match a text, summed over all alignments."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.acoustic.codes import BLANK
from engine.arrays import Floats, Frames, Integers

_BLANK_PENALTY = 1.0
"""In nats. A spike this far below the blank still counts, as a strong accent gives weak ones."""
_ACOUSTIC_SCALE = 0.6
"""The exponent on each pair's odds. Errors in adjacent phones are correlated, so it is below 1."""
_GAP_PROBABILITY = 0.25
"""The probability of an inserted phone, and of a deleted one."""
_END_GAP_PROBABILITY = 0.9
"""The deletion probability for phones before and after the part of the text that was read."""


@dataclass(frozen=True)
class TextOdds:
    """The log-odds that the speech is the `whole` text, or a `part` of it. `heard` counts its phones."""

    whole: float
    part: float
    heard: int


def text_log_odds(spikes: Frames, expected: Integers, confusions: Floats) -> TextOdds:
    """The pair HMM's log-likelihood ratio against a null model that ignores the text's phones.

    `confusions` is (expected, heard): the odds of each recognised phone given the expected one, relative to
    its overall frequency.
    """
    heard = _spike_posteriors(spikes)
    odds = (confusions @ heard.T).astype(np.float64) ** _ACOUSTIC_SCALE
    whole, part = (
        _log_forward(odds, expected, unread) - _log_forward(np.ones_like(odds), expected, unread)
        for unread in (_GAP_PROBABILITY, _END_GAP_PROBABILITY)
    )
    return TextOdds(whole, part, len(heard))


def _spike_posteriors(spikes: Frames) -> Frames:
    """The phone posteriors at each CTC spike: (spikes, codes)."""
    chances = np.exp(spikes)
    chances[:, BLANK] *= np.exp(-_BLANK_PENALTY)
    best = chances.argmax(axis=1)
    chances[:, BLANK] = 0
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    sums = np.add.reduceat(chances, starts)[best[starts] != BLANK]
    heard: Frames = sums / sums.sum(axis=1, keepdims=True)
    return heard


def _log_forward(odds: NDArray[np.float64], codes: Integers, unread: float) -> float:
    """The forward algorithm over the expected `codes`, rescaled in each column against underflow.

    `odds` is (all codes, heard).
    """
    paths = unread ** np.arange(len(codes) + 1.0)
    return float(_advance(paths, odds, codes, unread) + np.log(paths[-1] + 1e-300))


@njit(cache=True, nogil=True)
def _advance(paths: NDArray[np.float64], odds: NDArray[np.float64], codes: Integers, unread: float) -> float:
    """Take `paths` through every column of `odds`. Returns the logarithm of what they were divided by."""
    expected, heard, total = len(codes), odds.shape[1], 0.0
    for column in range(heard):
        dropped = unread if column == heard - 1 else _GAP_PROBABILITY
        diagonal = paths[0]
        paths[0] *= _GAP_PROBABILITY
        largest = paths[0]
        for row in range(1, expected + 1):
            paired = diagonal * (1 - 2 * _GAP_PROBABILITY) * odds[codes[row - 1], column]
            diagonal = paths[row]
            paths[row] = paired + diagonal * _GAP_PROBABILITY + paths[row - 1] * dropped
            largest = max(largest, paths[row])
        for row in range(expected + 1):
            paths[row] /= largest
        total += np.log(largest)
    return total
