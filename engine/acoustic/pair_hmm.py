"""How far the phones that were heard resemble a text, summed over every way of pairing the two."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.acoustic.codes import BLANK
from engine.arrays import Floats, Frames, Integers

_BLANK_PENALTY = 1.0
"""In nats. A spike this far under the blank still counts, as a strong accent gives faint ones."""
_ACOUSTIC_SCALE = 0.6
"""The power on each pair's odds. Neighbouring phones go wrong together, so each tells less than it seems."""
_GAP_PROBABILITY = 0.25
"""The chance that a phone was added, and that one was dropped."""
_END_GAP_PROBABILITY = 0.9
"""The chance for each phone before and after the part of a text that was read."""


@dataclass(frozen=True)
class TextOdds:
    """The log-odds that the `heard` phones are a try at the whole text, or at a part of it."""

    whole: float
    part: float
    heard: int


def text_log_odds(spikes: Frames, expected: Integers, confusions: Floats) -> TextOdds:
    """A pair hidden Markov model, against the same model with nothing known of the text's phones.

    `confusions` is (expected, heard): how many times likelier a phone is heard there than anywhere.
    """
    heard = _spike_posteriors(spikes)
    odds = (confusions[expected] @ heard.T).astype(np.float64) ** _ACOUSTIC_SCALE
    whole, part = (
        _log_forward(odds, unread) - _log_forward(np.ones_like(odds), unread)
        for unread in (_GAP_PROBABILITY, _END_GAP_PROBABILITY)
    )
    return TextOdds(whole, part, len(heard))


def _spike_posteriors(spikes: Frames) -> Frames:
    """(spikes, codes): the chances of each phone at each spike."""
    chances = np.exp(spikes)
    chances[:, BLANK] *= np.exp(-_BLANK_PENALTY)
    best = chances.argmax(axis=1)
    chances[:, BLANK] = 0
    starts = np.flatnonzero(np.diff(best, prepend=-1))
    sums = np.add.reduceat(chances, starts)[best[starts] != BLANK]
    heard: Frames = sums / sums.sum(axis=1, keepdims=True)
    return heard


@njit(cache=True, nogil=True)
def _log_forward(odds: NDArray[np.float64], unread: float) -> float:
    """The forward sum over `odds` (expected, heard), rescaled at each heard phone lest it vanish."""
    expected, heard = odds.shape
    paths, total = unread ** np.arange(expected + 1.0), 0.0
    for column in range(heard):
        dropped = unread if column == heard - 1 else _GAP_PROBABILITY
        diagonal = paths[0]
        paths[0] *= _GAP_PROBABILITY
        for row in range(1, expected + 1):
            paired = diagonal * (1 - 2 * _GAP_PROBABILITY) * odds[row - 1, column]
            diagonal = paths[row]
            paths[row] = paired + diagonal * _GAP_PROBABILITY + paths[row - 1] * dropped
        largest = paths.max()
        paths /= largest
        total += np.log(largest)
    return float(total + np.log(paths[-1] + 1e-300))
