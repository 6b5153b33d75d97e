"""Lee's misalignment features (section 5.1) for a stretch of the warping path: a word or a syllable."""

import math
from functools import lru_cache

import numpy as np
from numba import njit

from engine.arrays import Flags, Floats, Frames, Integers
from engine.scoring.dtw.gradients import oriented_gradients
from engine.scoring.dtw.spaces import FeatureSpace, unit_rows

UNIT_FEATURES = (
    "longest_straight_share",
    "unit_path",
    "unit_diagonal",
    "unit_diagonal_less_path",
    "unit_diagonal_over_path",
    "unit_block",
    "length_ratio",
    "share_difference",
    "share_ratio",
    "block_less_own",
    "path_less_own",
    "diagonal_less_own",
    "between_means",
)
"""Each is larger for a worse match, and the worst unit stands for the stretch. Ratios are logarithms."""
PATH_FEATURES = ("path", "diagonal", "diagonal_less_path", "diagonal_over_path")
IMAGE_FEATURES = tuple(
    f"{measure}_{region}_{other}"
    for other in ("attempt", "across")
    for measure in ("pixels", "gradients")
    for region in ("whole", "blocks")
)
"""How the reference's self-similarity matrix differs from the attempt's, and from the distance matrix."""
FEATURES = UNIT_FEATURES + PATH_FEATURES + IMAGE_FEATURES

_LARGEST_IMAGE = 36
"""Longer paths are thinned to this many steps, as an image costs the square of its side."""
_LEAST_DISTANCE = 0.05


def misalignment(
    reference: Frames, attempt: Frames, path: Integers, starts_unit: Flags, space: FeatureSpace
) -> Floats:
    """`FEATURES` of `path`, whose rows are (reference frame, attempt frame)."""
    (top, left), (bottom, right) = path[0].tolist(), path[-1].tolist()
    rows, columns, cells = reference[top : bottom + 1], attempt[left : right + 1], path - path[0]
    across, own = space.distances(rows, columns), space.distances(rows, rows)
    units = starts_unit[top : bottom + 1].cumsum()[cells[:, 0]]
    edges = np.array([0, *((units[1:] != units[:-1]).nonzero()[0] + 1).tolist(), len(cells)])
    ours, theirs = (
        unit_rows(np.add.reduceat(each[cells[:, side]], edges[:-1]))
        for side, each in enumerate((rows, columns))
    )
    features = np.full(len(FEATURES), -np.inf, np.float32)
    _worst_unit(across, own, cells, edges, features)
    features[len(UNIT_FEATURES) - 1] = 1 - np.vecdot(ours, theirs).min()
    features[len(UNIT_FEATURES) : -len(IMAGE_FEATURES)] = _path_features(across, cells, 0, len(cells))
    shown = _shown_steps(len(cells))
    down, along = cells[shown].T
    images = (
        own.take(down, 0).take(down, 1),
        space.distances(columns[along], columns[along]),
        across.take(down, 0).take(along, 1),
    )
    _image_features(*images, units[shown], features[-len(IMAGE_FEATURES) :])
    return features


@lru_cache(256)
def _shown_steps(steps: int) -> Integers:
    return np.linspace(0, steps - 1, min(steps, _LARGEST_IMAGE)).round().astype(np.int64)


@njit(cache=True, nogil=True)
def _worst_unit(across: Floats, own: Floats, cells: Integers, edges: Integers, worst: Floats) -> None:
    """Raise the start of `worst` to each unit's features, all but `between_means`."""
    for unit in range(len(edges) - 1):
        first, beyond = edges[unit], edges[unit + 1]
        top, left = cells[first, 0], cells[first, 1]
        height, width = cells[beyond - 1, 0] + 1 - top, cells[beyond - 1, 1] + 1 - left
        path, diagonal, less, over = _path_features(across, cells, first, beyond)
        block, own_path = (
            _block_mean(across, top, left, height, width),
            _diagonal_mean(own, top, top, height, height),
        )
        down_share, along_share = height / across.shape[0], width / across.shape[1]
        features = (
            _longest_straight(cells, first, beyond) / (beyond - first),
            path,
            diagonal,
            less,
            over,
            block,
            abs(math.log(width / height)),
            abs(along_share - down_share),
            abs(math.log(along_share / down_share)),
            block - _block_mean(own, top, top, height, height),
            path - own_path,
            diagonal - own_path,
        )
        for index in range(len(features)):
            worst[index] = max(worst[index], features[index])


@njit(cache=True, nogil=True)
def _path_features(
    across: Floats, cells: Integers, first: int, beyond: int
) -> tuple[float, float, float, float]:
    """`PATH_FEATURES` of `cells[first:beyond]`."""
    path = 0.0
    for step in range(first, beyond):
        path += across[cells[step, 0], cells[step, 1]] / (beyond - first)
    top, left = cells[first, 0], cells[first, 1]
    diagonal = _diagonal_mean(
        across, top, left, cells[beyond - 1, 0] + 1 - top, cells[beyond - 1, 1] + 1 - left
    )
    return (
        path,
        diagonal,
        diagonal - path,
        math.log(max(diagonal, _LEAST_DISTANCE) / max(path, _LEAST_DISTANCE)),
    )


@njit(cache=True, nogil=True)
def _block_mean(distances: Floats, top: int, left: int, height: int, width: int) -> float:
    total = 0.0
    for row in range(top, top + height):
        for column in range(left, left + width):
            total += distances[row, column]
    return total / (height * width)


@njit(cache=True, nogil=True)
def _diagonal_mean(distances: Floats, top: int, left: int, height: int, width: int) -> float:
    steps, total = max(height, width), 0.0
    for step in range(steps):
        total += distances[
            top + (2 * step + 1) * height // (2 * steps), left + (2 * step + 1) * width // (2 * steps)
        ]
    return total / steps


@njit(cache=True, nogil=True)
def _longest_straight(cells: Integers, first: int, beyond: int) -> int:
    """The most steps in a row that are all vertical or all horizontal."""
    longest = 0
    for side in range(2):
        run = 0
        for step in range(first + 1, beyond):
            run = run + 1 if cells[step, side] == cells[step - 1, side] else 0
            longest = max(longest, run)
    return longest


def _image_features(own: Floats, theirs: Floats, across: Floats, units: Integers, features: Floats) -> None:
    own_gradients = oriented_gradients(own, units)
    for at, other in ((0, theirs), (4, across)):
        features[at : at + 4] = _differences(
            own, other, units, own_gradients, oriented_gradients(other, units)
        )


@njit(cache=True, nogil=True, fastmath=True)
def _differences(
    one: Floats, other: Floats, units: Integers, one_gradients: Floats, other_gradients: Floats
) -> tuple[float, float, float, float]:
    """The mean absolute differences of the pixels and of the gradients: of all, and within the `units`."""
    whole, blocks, in_blocks = 0.0, 0.0, 0
    for row in range(len(one)):
        for column in range(len(one)):
            difference, is_in_block = abs(one[row, column] - other[row, column]), units[row] == units[column]
            whole += difference
            blocks += difference * is_in_block
            in_blocks += is_in_block
    size, gradients_whole, gradients_blocks = one_gradients.shape[1], 0.0, 0.0
    for place in range(size):
        gradients_whole += abs(one_gradients[0, place] - other_gradients[0, place])
        gradients_blocks += abs(one_gradients[1, place] - other_gradients[1, place])
    return whole / one.size, blocks / in_blocks, gradients_whole / size, gradients_blocks / size
