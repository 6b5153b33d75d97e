"""Multiscale DTW: a coarse path cuts a long passage between words, and each piece is warped in full.

The whole distance matrix of two five-minute recordings would take 800 MB.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Flags, Floats, Frames, Integers
from engine.scoring.dtw.paths import PAUSE, DtwCosts, dtw_path
from engine.scoring.dtw.spaces import FeatureSpace

_MOST_CELLS = 4_000_000
"""Two recordings of about 40 s."""
_PIECE_ROWS = 400
"""The rows of the reference in a piece, on average."""


class DtwProblem(NamedTuple):
    """An attempt's frames (the columns) and a reference's (the rows). The rest is as in `dtw_path`."""

    columns: Frames
    rows: Frames
    silence: Floats
    first_rows: Integers
    anchors: Flags


class DtwSolution(NamedTuple):
    """What `dtw_path` returns, with the distance in each cell and each column's least within its piece."""

    cost: float
    cells: Integers
    kinds: NDArray[np.uint8]
    path_distances: Floats
    nearest: Floats


def solve(problem: DtwProblem, space: FeatureSpace, costs: DtwCosts) -> DtwSolution:
    """The cheapest path. Beyond `_MOST_CELLS` it is the cheapest through the cuts of a coarse path."""
    stride = math.ceil(math.sqrt(len(problem.columns) * len(problem.rows) / _MOST_CELLS))
    if stride <= 1:
        return _solve_whole(problem, space, costs)
    pieces = []
    for (first, start), (beyond, end) in pairwise(_cuts(problem, space, costs, stride)):
        top, bottom = problem.first_rows[[first, beyond]]
        piece = DtwProblem(
            problem.columns[start:end],
            problem.rows[top:bottom],
            problem.silence[start:end],
            problem.first_rows[first : beyond + 1] - top,
            problem.anchors[top:bottom],
        )
        solution = _solve_whole(piece, space, costs)
        pieces.append(solution._replace(cells=solution.cells + np.array([top, start])))
    piece_costs, *arrays = zip(*pieces, strict=True)
    return DtwSolution(sum(piece_costs), *map(np.concatenate, arrays))


def _solve_whole(problem: DtwProblem, space: FeatureSpace, costs: DtwCosts) -> DtwSolution:
    distances = space.distances(problem.columns, problem.rows)
    cost, cells, kinds = dtw_path(distances, problem.silence, problem.first_rows, problem.anchors, costs)
    return DtwSolution(cost, cells, kinds, distances[cells[:, 1], cells[:, 0]], distances.min(axis=1))


def _cuts(problem: DtwProblem, space: FeatureSpace, costs: DtwCosts, stride: int) -> list[tuple[int, int]]:
    """The (word, column) at which each piece starts, and then the end of both.

    Each stretch of `_PIECE_ROWS` rows is cut at its longest pause, where a coarse cut does no harm.
    """
    words, columns = len(problem.first_rows) - 1, len(problem.columns)
    kept = [np.arange(a + (b - a - 1) % stride // 2, b, stride) for a, b in pairwise(problem.first_rows)]
    first_rows = np.cumsum([0, *map(len, kept)])
    coarse = DtwProblem(
        problem.columns[stride // 2 :: stride],
        problem.rows[np.concatenate(kept)],
        problem.silence[stride // 2 :: stride].copy(),
        first_rows,
        np.zeros(first_rows[-1], np.bool_),
    )
    coarse.anchors[first_rows[:-1]] = True
    path = _solve_whole(coarse, space, costs)
    steps = np.searchsorted(path.cells[:, 0], first_rows[:-1])
    ends = np.append(0, path.cells[:, 1] + 1)[steps]
    starts = np.append(path.cells[:, 1], len(coarse.columns))[steps]
    paused = np.append(0, np.cumsum(path.kinds == PAUSE))
    stretches = problem.first_rows[:-1] // _PIECE_ROWS
    cuts = [(0, 0)]
    for stretch in np.unique(stretches)[1:]:
        inside = np.flatnonzero(stretches == stretch)
        word = int(inside[np.argmax(paused[starts[inside]] - paused[ends[inside]])])
        cuts.append((word, min(int(ends[word] + starts[word]) * stride // 2, columns)))
    return [*cuts, (words, columns)]
