"""Phoneme-like units: the low-distance blocks along a self-similarity matrix's diagonal (Lee, chapter 4)."""

import numpy as np
from numba import njit

from engine.arrays import Floats, Integers

UNIT_COST = 0.5
"""What each unit adds to the total. With it a unit is about as long as a phone."""
_LONGEST_UNIT = 25


@njit(cache=True, nogil=True)
def unit_starts(self_distances: Floats, unit_cost: float) -> Integers:
    """The first frame of each unit, for an unknown number of them (Lee, eq. 4.2).

    A unit costs `unit_cost` plus the sum of its block's lower triangle divided by its length.
    """
    frames = len(self_distances)
    totals = np.zeros(frames + 1)
    sources = np.zeros(frames + 1, np.int64)
    triangles = np.zeros(frames)
    for end in range(1, frames + 1):
        totals[end], row = np.inf, 0.0
        for start in range(end - 1, max(0, end - _LONGEST_UNIT) - 1, -1):
            row += self_distances[end - 1, start] - self_distances[end - 1, end - 1]
            triangles[start] += row
            total = totals[start] + unit_cost + triangles[start] / (end - start)
            if total < totals[end]:
                totals[end], sources[end] = total, start
    starts = [sources[frames]]
    while starts[-1] > 0:
        starts.append(sources[starts[-1]])
    return np.array(starts[::-1])
