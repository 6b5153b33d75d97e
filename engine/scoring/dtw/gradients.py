"""Histograms of oriented gradients (HOG), by which two self-similarity matrices are compared."""

import math

import numpy as np
from numba import njit

from engine.arrays import Floats, Integers

_CELL, _BLOCK, _ORIENTATIONS = 3, 3, 18
_BIN_EDGES = np.arange(1, _ORIENTATIONS // 2) * 2 * np.pi / _ORIENTATIONS
_COSINES, _SINES = np.cos(_BIN_EDGES), np.sin(_BIN_EDGES)


@njit(cache=True, nogil=True, fastmath=True)
def oriented_gradients(image: Floats, units: Integers) -> Floats:
    """The HOG of a square image, (2, features): of all pixels, and of those whose two `units` are one."""
    side = len(image)
    cells = max(_BLOCK, -(-side // _CELL))
    histograms = np.zeros((2, cells, cells * _ORIENTATIONS), np.float32)
    for row in range(side):
        for column in range(side):
            rightward = image[row, min(column + 1, side - 1)] - image[row, max(column - 1, 0)]
            upward = image[max(row - 1, 0), column] - image[min(row + 1, side - 1), column]
            place = column // _CELL * _ORIENTATIONS + _orientation(rightward, upward)
            magnitude = math.sqrt(rightward * rightward + upward * upward)
            histograms[0, row // _CELL, place] += magnitude
            if units[row] == units[column]:
                histograms[1, row // _CELL, place] += magnitude
    places, width = cells - _BLOCK + 1, _BLOCK * _ORIENTATIONS
    features = np.empty((2, places * places * _BLOCK * width), np.float32)
    for kind in range(2):
        for block in range(places * places):
            top, left = block // places, block % places * _ORIENTATIONS
            squares = np.float32(1e-4)
            for row in range(_BLOCK):
                line = histograms[kind, top + row, left:]
                for place in range(width):
                    squares += line[place] * line[place]
            scale = np.float32(1 / math.sqrt(squares))
            for row in range(_BLOCK):
                line, scaled = (
                    histograms[kind, top + row, left:],
                    features[kind, (block * _BLOCK + row) * width :],
                )
                for place in range(width):
                    scaled[place] = line[place] * scale
    return features


@njit(inline="always")
def _orientation(rightward: float, upward: float) -> int:
    """The bin of a gradient's angle, by counting the edges that it has passed: far quicker than `arctan2`."""
    is_opposite = upward < 0 or (upward == 0 and rightward < 0)
    passed = 0
    for edge in range(len(_BIN_EDGES)):
        passed += (_COSINES[edge] * upward > _SINES[edge] * rightward) != is_opposite
    return passed + is_opposite * (_ORIENTATIONS // 2)
