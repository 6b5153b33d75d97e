"""Syllable segmentation from the energy envelope, for a language with no synthetic voice or recogniser."""

import numpy as np
from numba import njit
from scipy.ndimage import gaussian_filter1d

from engine.acoustic.features import ProsodyFeatures
from engine.acoustic.segmentation import Segmentation, TextLayout
from engine.arrays import Floats, Integers
from engine.audio.framing import runs
from engine.preparation.segmented import wrong_reference_text

_SPEECH_RANGE_DB = 35
_SHORTEST_PAUSE_FRAMES = 8
_SHORTEST_SYLLABLE_FRAMES, _LONGEST_SYLLABLE_FRAMES = 4, 60
"""On average over a recording. Beyond these it cannot be a reading of the text."""
_DIP_COST_PER_DB = 0.12
_PAUSE_REWARD = 2.0
_LENGTH_COST = 3.0


def segment_by_loudness(prosody: ProsodyFeatures, layout: TextLayout) -> Segmentation:
    """Cut at energy dips, favouring syllable lengths in proportion to their spelling. Raises `Refusal`."""
    sounding = prosody.decibels > -_SPEECH_RANGE_DB
    for start, end in runs(~sounding):
        sounding[start:end] = end - start < _SHORTEST_PAUSE_FRAMES and start > 0 and end < len(sounding)
    frames = np.flatnonzero(sounding)
    letters = np.array([1 + len(part.text) for word in layout.pronunciations for part in word.syllables])
    if not _SHORTEST_SYLLABLE_FRAMES <= len(frames) / len(letters) <= _LONGEST_SYLLABLE_FRAMES:
        raise wrong_reference_text()
    level = prosody.decibels[frames]
    height = gaussian_filter1d(level, 0.7) - gaussian_filter1d(level, 4)
    # A syllable starts with its consonant, a frame before the quietest point.
    cut_costs = _DIP_COST_PER_DB * np.append(height[1:], [0, 0]) - _PAUSE_REWARD * np.append(
        np.diff(frames, prepend=0) > 1, 0
    )
    edges = _cheapest_cuts(
        cut_costs.astype(np.float32), (len(frames) * letters / letters.sum()).astype(np.float32)
    )
    return Segmentation.evenly(layout, np.column_stack([frames[edges[:-1]], frames[edges[1:] - 1] + 1]))


@njit(cache=True, nogil=True)
def _cheapest_cuts(cut_costs: Floats, lengths: Floats) -> Integers:
    """Dynamic programming over cut points. Returns (syllables + 1,) boundaries for the expected `lengths`."""
    totals = np.full((len(lengths) + 1, len(cut_costs)), np.inf, np.float32)
    sources = np.zeros(totals.shape, np.int32)
    totals[0, 0] = 0
    for syllable, expected in enumerate(lengths):
        costs = _LENGTH_COST * np.log(np.arange(1, int(4 * expected) + 3) / expected) ** 2
        for start in np.flatnonzero(np.isfinite(totals[syllable])):
            for end in range(start + 1, min(int(start) + len(costs) + 1, len(cut_costs))):
                total = totals[syllable, start] + costs[end - start - 1] + cut_costs[end]
                if total < totals[syllable + 1, end]:
                    totals[syllable + 1, end], sources[syllable + 1, end] = total, start
    edges = np.full(len(lengths) + 1, len(cut_costs) - 1)
    for syllable in range(len(lengths), 0, -1):
        edges[syllable - 1] = sources[syllable, edges[syllable]]
    return edges
