"""Viterbi search of a left-to-right graph whose states each emit one column of a score matrix."""

from dataclasses import dataclass, field

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.arrays import Floats, Frames, Integers

START = -1
"""The source of an arc by which a path may begin."""

_IMPOSSIBLE = np.float32(-1e30)

Exits = list[tuple[int, float]]
"""States that may come before the next one, each with the log-probability of that step."""


@dataclass
class StateGraph:
    """Built left to right. Every state loops on itself and is entered from states added before it."""

    columns: list[int] = field(default_factory=list)
    _first_arc: list[int] = field(default_factory=lambda: [0])
    _arcs: Exits = field(default_factory=list)

    def add(self, column: int, entries: Exits) -> int:
        self.columns.append(column)
        self._arcs += entries
        self._first_arc.append(len(self._arcs))
        return len(self.columns) - 1

    def best_path(self, scores: Frames, exits: Exits) -> Integers | None:
        """The state in each frame of `scores` (frames, columns), or None if they are too few for any path."""
        sources, weights = zip(*self._arcs, strict=True)
        source_array, first_arc = np.array(sources), np.array(self._first_arc)
        totals, choices = _forward(
            scores, np.array(self.columns), first_arc, source_array, np.array(weights, np.float32)
        )
        total, last = max((totals[state] + weight, state) for state, weight in exits if state != START)
        if total < _IMPOSSIBLE / 2:
            return None
        path: Integers = _trace_back(choices, first_arc, source_array, last)
        return path


@njit(cache=True, nogil=True)
def _forward(
    scores: Frames, columns: Integers, first_arc: Integers, sources: Integers, weights: Floats
) -> tuple[Floats, NDArray[np.uint16]]:
    """Each state's best total, and how it was reached in each frame: 0 by its loop, n by its nth arc."""
    states = len(columns)
    choices = np.zeros((len(scores), states), np.uint16)
    totals = np.full(states + 1, _IMPOSSIBLE, np.float32)
    totals[START] = 0
    for frame in range(len(scores)):
        # Arcs only lead forward, so going backward updates the totals in place.
        for state in range(states - 1, -1, -1):
            best, choice = totals[state], 0
            for arc in range(first_arc[state], first_arc[state + 1]):
                total = totals[sources[arc]] + weights[arc]
                if total > best:
                    best, choice = total, arc - first_arc[state] + 1
            totals[state] = best + scores[frame, columns[state]]
            choices[frame, state] = choice
        totals[START] = _IMPOSSIBLE
    return totals, choices


@njit(cache=True, nogil=True)
def _trace_back(choices: NDArray[np.uint16], first_arc: Integers, sources: Integers, state: int) -> Integers:
    path = np.empty(len(choices), np.int64)
    for frame in range(len(choices) - 1, -1, -1):
        path[frame] = state
        if choices[frame, state]:
            state = sources[first_arc[state] + choices[frame, state] - 1]
    return path
