"""The cheapest warping path through a distance matrix, with pauses, extra speech and skipped words.

Rows are the reference's frames, word after word, and columns are the attempt's. Between two words the
path may leave the matrix for the silence vector (Lee, eq. 3.7), or for speech that matches nothing.
"""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.arrays import Flags, Floats, Integers

IN_WORD, PAUSE, EXTRA, _SKIP = 0, 1, 2, 3
"""What a column is. At a word boundary, the same codes say how the path came there."""
_DIAGONAL, _STALL, _HURRY = 0, 1, 2
_IMPOSSIBLE = 1e30


class DtwCosts(NamedTuple):
    """Step penalties, in units of frame distance. A stall is a horizontal step, a hurry a vertical one."""

    stall: float = 0.15
    """For each further column on one row."""
    hurry: float = 0.25
    hurry_share: float = 0.5
    """Each further row in one column costs `hurry` and this share of its distance."""
    pause: float = 0.5
    extra: float = 0.8
    extra_frame: float = 0.75
    skip: float = 0.4
    skip_frame: float = 0.27


def dtw_path(
    distances: Floats, silence: Floats, first_rows: Integers, anchors: Flags, costs: DtwCosts
) -> tuple[float, Integers, NDArray[np.uint8]]:
    """The path's cost, its (row, column) cells in order, and what each column is.

    `distances` is (columns, rows), and `silence` is each column's distance from silence. `first_rows`
    holds each word's first row and then the number of rows. A row in `anchors` begins a column of its own;
    every first row must be one. The cost is infinite where there are too few columns for any path.
    """
    columns, rows = distances.shape
    words = len(first_rows) - 1
    steps = np.zeros((columns, rows), np.uint8)
    arrivals = np.full((columns + 1, words + 1), _SKIP, np.uint8)
    stays = np.zeros((columns, words + 1, 3), np.bool_)
    totals, gaps = np.full((2, rows), _IMPOSSIBLE), np.full((words + 1, 3), _IMPOSSIBLE)
    skips = costs.skip + costs.skip_frame * (first_rows[1:] - first_rows[:-1])
    boundaries = np.append(0.0, skips.cumsum())
    _forward(
        distances,
        silence,
        first_rows,
        anchors,
        costs,
        skips,
        boundaries,
        totals,
        gaps,
        steps,
        arrivals,
        stays,
    )
    cells, kinds = np.empty((columns + rows, 2), np.int64), np.zeros(columns, np.uint8)
    count = _trace_back(steps, arrivals, stays, first_rows, cells, kinds)
    cost = float(boundaries[words]) if boundaries[words] < _IMPOSSIBLE / 2 else np.inf
    return cost, cells[:count][::-1].copy(), kinds


# The kernels make no arrays, as numba takes seconds to compile NumPy's functions.
@njit(cache=True, nogil=True)
def _forward(
    distances: Floats,
    silence: Floats,
    first_rows: Integers,
    anchors: Flags,
    costs: DtwCosts,
    skips: NDArray[np.float64],
    boundaries: NDArray[np.float64],
    totals: NDArray[np.float64],
    gaps: NDArray[np.float64],
    steps: NDArray[np.uint8],
    arrivals: NDArray[np.uint8],
    stays: Flags,
) -> None:
    """Advance the least costs at word `boundaries`, in rows (`totals`) and in `gaps` through every column.

    `steps`, `arrivals` and `stays` receive the choices in each.
    """
    columns, words, before, now = len(distances), len(first_rows) - 1, totals[0], totals[1]
    for column in range(columns):
        for word in range(words):
            for row in range(first_rows[word], first_rows[word + 1]):
                distance = distances[column, row]
                best, step = (boundaries[word] if row == first_rows[word] else before[row - 1]), _DIAGONAL
                if before[row] + costs.stall < best:
                    best, step = before[row] + costs.stall, _STALL
                best += distance
                if not anchors[row] and now[row - 1] + costs.hurry + costs.hurry_share * distance < best:
                    best, step = now[row - 1] + costs.hurry + costs.hurry_share * distance, _HURRY
                now[row], steps[column, row] = best, step
        for word in range(words + 1):
            best, arrival = (now[first_rows[word] - 1] if word else _IMPOSSIBLE), IN_WORD
            for kind in (PAUSE, EXTRA):
                entry = boundaries[word] + (costs.pause if kind == PAUSE else costs.extra)
                stays[column, word, kind] = gaps[word, kind] <= entry
                frame = silence[column] if kind == PAUSE else costs.extra_frame
                gaps[word, kind] = min(gaps[word, kind], entry) + frame
                if gaps[word, kind] < best:
                    best, arrival = gaps[word, kind], kind
            if word and boundaries[word - 1] + skips[word - 1] < best:
                best, arrival = boundaries[word - 1] + skips[word - 1], _SKIP
            boundaries[word], arrivals[column + 1, word] = best, arrival
        before, now = now, before


@njit(cache=True, nogil=True)
def _trace_back(
    steps: NDArray[np.uint8],
    arrivals: NDArray[np.uint8],
    stays: Flags,
    first_rows: Integers,
    cells: Integers,
    kinds: NDArray[np.uint8],
) -> int:
    """Fill `kinds`, and `cells` from the last to the first. Returns the number of cells."""
    columns, count = len(steps), 0
    word, column = len(first_rows) - 1, columns - 1
    while column >= 0:
        arrival = arrivals[column + 1, word]
        if arrival == _SKIP:
            word -= 1
        elif arrival == IN_WORD and word:
            row, word = first_rows[word] - 1, word - 1
            while row >= first_rows[word] and column >= 0:
                cells[count, 0], cells[count, 1] = row, column
                count += 1
                step = steps[column, row]
                row -= step != _STALL
                column -= step != _HURRY
        else:
            staying = True
            while staying and column >= 0:
                kinds[column], staying = arrival, stays[column, word, arrival]
                column -= 1
    return count
