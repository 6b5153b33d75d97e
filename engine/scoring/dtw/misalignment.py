"""Lee's misalignment features (section 5.1) for a stretch of the warping path: a word or a syllable."""

import numpy as np
from numba import njit

from engine.arrays import Flags, Floats, Frames, Integers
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
_CELL, _BLOCK, _ORIENTATIONS = 3, 3, 18
_LEAST_DISTANCE = 0.05


def misalignment(
    reference: Frames, attempt: Frames, path: Integers, starts_unit: Flags, space: FeatureSpace
) -> Floats:
    """`FEATURES` of `path`, whose rows are (reference frame, attempt frame)."""
    (top, left), (bottom, right) = path[0], path[-1] + 1
    rows, columns, cells = reference[top:bottom], attempt[left:right], path - path[0]
    across, own = space.distances(rows, columns), space.distances(rows, rows)
    units = np.cumsum(starts_unit[top:bottom])[cells[:, 0]]
    edges = np.append(np.flatnonzero(np.diff(units, prepend=-1)), len(cells))
    means = [
        unit_rows(np.add.reduceat(each[cells[:, side]], edges[:-1]))
        for side, each in enumerate((rows, columns))
    ]
    shown = np.linspace(0, len(cells) - 1, min(len(cells), _LARGEST_IMAGE)).round().astype(np.int64)
    down, along = cells[shown].T
    theirs = space.distances(columns[along], columns[along])
    return np.concatenate(
        [
            _worst_unit(across, own, cells, edges),
            [1 - (means[0] * means[1]).sum(axis=1).min()],
            _path_features(across, cells),
            _image_features(own[down][:, down], theirs, across[down][:, along], units[shown]),
        ],
        dtype=np.float32,
    )


@njit(cache=True, nogil=True)
def _worst_unit(across: Floats, own: Floats, cells: Integers, edges: Integers) -> Floats:
    worst = np.full(12, -np.inf, np.float32)
    for unit in range(len(edges) - 1):
        steps = cells[edges[unit] : edges[unit + 1]]
        top, left, bottom, right = steps[0, 0], steps[0, 1], steps[-1, 0] + 1, steps[-1, 1] + 1
        block, own_block = across[top:bottom, left:right], own[top:bottom, top:bottom]
        path, diagonal, less, over = _path_features(block, steps - steps[0])
        height, width = (bottom - top) / across.shape[0], (right - left) / across.shape[1]
        own_path = _diagonal_mean(own_block)
        features = (
            _longest_straight(steps) / len(steps),
            path,
            diagonal,
            less,
            over,
            np.float64(block.mean()),
            abs(np.log((right - left) / (bottom - top))),
            abs(width - height),
            abs(np.log(width / height)),
            np.float64(block.mean() - own_block.mean()),
            path - own_path,
            diagonal - own_path,
        )
        for index, feature in enumerate(features):
            worst[index] = max(worst[index], feature)
    return worst


@njit(cache=True, nogil=True)
def _path_features(block: Floats, cells: Integers) -> tuple[float, float, float, float]:
    path = 0.0
    for row, column in cells:
        path += block[row, column] / len(cells)
    diagonal = _diagonal_mean(block)
    return (
        path,
        diagonal,
        diagonal - path,
        np.log(max(diagonal, _LEAST_DISTANCE) / max(path, _LEAST_DISTANCE)),
    )


@njit(cache=True, nogil=True)
def _diagonal_mean(block: Floats) -> float:
    height, width = block.shape
    steps, total = max(height, width), 0.0
    for step in range(steps):
        total += block[(2 * step + 1) * height // (2 * steps), (2 * step + 1) * width // (2 * steps)]
    return float(total / steps)


@njit(cache=True, nogil=True)
def _longest_straight(cells: Integers) -> int:
    """The most steps in a row that are all vertical or all horizontal."""
    longest = 0
    for side in range(2):
        run = 0
        for step in range(1, len(cells)):
            run = run + 1 if cells[step, side] == cells[step - 1, side] else 0
            longest = max(longest, run)
    return longest


@njit(cache=True, nogil=True)
def _image_features(own: Floats, theirs: Floats, across: Floats, units: Integers) -> Floats:
    in_block = units.reshape(-1, 1) == units.reshape(1, -1)
    own_whole, own_blocks = oriented_gradients(own, in_block)
    features = np.empty((2, 4), np.float32)
    for index in range(2):
        other = across if index else theirs
        pixels = np.abs(own - other)
        whole, blocks = oriented_gradients(other, in_block)
        features[index, 0] = pixels.mean()
        features[index, 1] = (pixels * in_block).sum() / in_block.sum()
        features[index, 2] = np.abs(own_whole - whole).mean()
        features[index, 3] = np.abs(own_blocks - blocks).mean()
    return features.ravel()


@njit(cache=True, nogil=True, fastmath=True)
def oriented_gradients(image: Floats, chosen: Flags) -> tuple[Floats, Floats]:
    """Local histograms of oriented gradients of a square image: of all pixels, and of the `chosen`."""
    side = len(image)
    cells = max(_BLOCK, -(-side // _CELL))
    histograms = np.zeros((2, cells, cells, _ORIENTATIONS), np.float32)
    for row in range(side):
        for column in range(side):
            rightward = image[row, min(column + 1, side - 1)] - image[row, max(column - 1, 0)]
            upward = image[max(row - 1, 0), column] - image[min(row + 1, side - 1), column]
            orientation = (
                int((np.arctan2(upward, rightward) / (2 * np.pi) + 1) * _ORIENTATIONS) % _ORIENTATIONS
            )
            magnitude = np.sqrt(rightward**2 + upward**2)
            histograms[0, row // _CELL, column // _CELL, orientation] += magnitude
            histograms[1, row // _CELL, column // _CELL, orientation] += magnitude * chosen[row, column]
    places = cells - _BLOCK + 1
    blocks = np.empty((2, places, places, _BLOCK * _BLOCK * _ORIENTATIONS), np.float32)
    for kind, top, left in np.ndindex(2, places, places):
        block = histograms[kind, top : top + _BLOCK, left : left + _BLOCK].flatten()
        blocks[kind, top, left] = block / np.sqrt((block * block).sum() + 1e-4)
    return blocks[0].ravel(), blocks[1].ravel()
