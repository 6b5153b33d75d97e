"""Viterbi search of a left-to-right graph whose states each emit one column of a score matrix."""

from dataclasses import dataclass, field

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.arrays import Floats, Frames, Integers

START = -1
"""The source of an arc by which a path may begin."""

_IMPOSSIBLE = np.float32(-1e30)
_MOST_BACKPOINTERS = 8_000_000
"""16 MB. A longer search is checkpointed in blocks of frames, which finds the same path."""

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
        graph = np.array(self.columns), first_arc, source_array, np.array(weights, np.float32)
        totals = np.full(len(self.columns) + 1, _IMPOSSIBLE, np.float32)
        totals[START] = 0
        block = max(1, min(len(scores), _MOST_BACKPOINTERS // len(self.columns)))
        choices = np.zeros((block, len(self.columns)), np.uint16)
        checkpoints = []
        for start in range(0, len(scores), block):
            checkpoints.append((slice(start, start + block), totals.copy()))
            _forward(scores[start : start + block], *graph, totals, choices, len(self.columns) - 1)
        total, state = max((totals[state] + weight, state) for state, weight in exits if state != START)
        if total < _IMPOSSIBLE / 2:
            return None
        path = np.empty(len(scores), np.int64)
        for frames, totals in reversed(checkpoints):
            # Only the last block's back-pointers are still there. The others are computed again.
            if frames.stop < len(scores):
                _forward(scores[frames], *graph, totals, choices, state)
            state = _trace_back(choices, first_arc, source_array, state, path[frames])
        return path


@njit(cache=True, nogil=True)
def _forward(
    scores: Frames,
    columns: Integers,
    first_arc: Integers,
    sources: Integers,
    weights: Floats,
    totals: Floats,
    choices: NDArray[np.uint16],
    last_state: int,
) -> None:
    """Advance the best `totals` of the states up to `last_state` through `scores`.

    `choices` receives how each state was reached in each frame: 0 by its loop, n by its nth arc.
    """
    for frame in range(len(scores)):
        # Arcs only lead forward, so going backward updates the totals in place.
        for state in range(last_state, -1, -1):
            best, choice = totals[state], 0
            for arc in range(first_arc[state], first_arc[state + 1]):
                total = totals[sources[arc]] + weights[arc]
                if total > best:
                    best, choice = total, arc - first_arc[state] + 1
            totals[state] = best + scores[frame, columns[state]]
            choices[frame, state] = choice
        totals[START] = _IMPOSSIBLE


@njit(cache=True, nogil=True)
def _trace_back(
    choices: NDArray[np.uint16], first_arc: Integers, sources: Integers, state: int, path: Integers
) -> int:
    """Fill `path` backward from `state`, and return the state before it."""
    for frame in range(len(path) - 1, -1, -1):
        path[frame] = state
        if choices[frame, state]:
            state = sources[first_arc[state] + choices[frame, state] - 1]
    return state
