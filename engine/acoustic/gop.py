"""Goodness of pronunciation (GOP; Ge 2013, section 2.1), summed over all CTC paths, not just the best."""

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.acoustic.codes import BLANK
from engine.arrays import Frames, Integers

_WRONG_NEIGHBOUR, _DROPPED_NEIGHBOUR = 0.001, 0.03
"""The probabilities that a neighbour was substituted or deleted, so that this phone is not blamed."""


def gop_log_likelihoods(spikes: Frames, codes: Integers, windows: Integers) -> Frames:
    """The log-likelihood of each candidate phone in each expected phone's position: (phones, codes).

    Column `BLANK` is a deletion. `spikes` is (frames, codes) of CTC log-posteriors. `codes` is (phones, 3):
    the previous, expected and next phone, `BLANK` where there is none. `windows` is (phones, 2): the (start,
    end) frames that hold those three.
    """
    scores: Frames = _score_all(np.exp(spikes.astype(np.float64)), codes, windows)
    return scores


@njit(cache=True, nogil=True)
def _score_all(probabilities: NDArray[np.float64], codes: Integers, windows: Integers) -> Frames:
    scores = np.empty((len(codes), probabilities.shape[1]), np.float32)
    for index in range(len(codes)):
        before, _, after = codes[index]
        frames = probabilities[windows[index, 0] : windows[index, 1]]
        for code in range(probabilities.shape[1]):
            scores[index, code] = np.log(_ctc_forward(frames, before, code, after) + 1e-200)
    return scores


@njit(cache=True, nogil=True)
def _ctc_forward(frames: NDArray[np.float64], before: int, middle: int, after: int) -> float:
    """CTC's forward sum over up to three phones, where two like phones may run together as in "gas stove"."""
    start, first, gap, second, late_gap, third, end = 1.0, 0.0, _DROPPED_NEIGHBOUR, 0.0, 0.0, 0.0, 0.0
    if before == BLANK:
        start, gap = 0.0, 1.0
    for frame in frames:
        blank = frame[BLANK]
        floor = _WRONG_NEIGHBOUR * (1 - blank)
        into_third = first + gap if middle == BLANK else second + late_gap
        end = (end + third) * blank
        third = (third + into_third) * max(frame[after], floor)
        late_gap = (late_gap + second) * blank
        second = (second + first + gap) * frame[middle]
        gap = (gap + first) * blank
        first = (first + start) * max(frame[before], floor)
        start *= blank
    without_third = first + gap if middle == BLANK else second + late_gap
    return without_third if after == BLANK else third + end + _DROPPED_NEIGHBOUR * without_third
