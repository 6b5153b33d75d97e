"""The features of a DTW alignment that the classifiers take, for a word, a syllable or the utterance."""

import math
import operator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from engine.arrays import Floats, Frames, Integers
from engine.quantiles import median, quantile
from engine.scoring.dtw.misalignment import FEATURES, misalignment
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import DtwAlignment

OWN_FEATURES = ("excess", "worst_moment", "worst_excess", "path_less_usual", "slowness", "length")
"""Features added to Lee's. An excess is the path distance less that to the nearest reference frame."""
SHARED_FEATURES = ("usual_path", "usual_excess", "reading_slowness", "is_espeak")
"""Utterance-level features, repeated for every segment."""
SEGMENT_FEATURES = FEATURES + OWN_FEATURES + SHARED_FEATURES

_MOVING_AVERAGE_STEPS = 4
_LONG_TEXT_FRAMES = 250
"""Past this, length tells nothing more, and training has few such texts."""


@dataclass(frozen=True)
class TemplateMatch:
    """An attempt's `frames` and their DTW alignment with one template."""

    template: Template
    frames: Frames
    warp: DtwAlignment
    space: FeatureSpace

    def segment_features(self, spans: Integers) -> Floats:
        """`SEGMENT_FEATURES` for each (start, end) in the template's frames. The path crosses them all."""
        rows = [
            self._stretch(slice(*steps)) for steps in np.searchsorted(self.warp.path[:, 0], spans).tolist()
        ]
        return np.array(rows, np.float32).reshape(len(spans), len(SEGMENT_FEATURES))

    def word_distances(self) -> Floats:
        """Each word's mean distance along the path, or NaN where the path leaves it out."""
        first, beyond = np.searchsorted(self.warp.path[:, 0], self.template.segmentation.words).T
        totals = np.append(0, np.cumsum(self.warp.path_distances))
        means: Floats = (totals[beyond] - totals[first]) / np.where(beyond > first, beyond - first, np.nan)
        return means

    def global_features(self) -> Floats:
        """Features for wrong-text detection: how much of each recording was aligned, and how closely."""
        warp, expected = self.warp, int(np.diff(self.template.segmentation.syllables).sum())
        found, placed = (len(np.unique(side)) for side in warp.path.T)
        extra = int(np.diff(warp.insertions).sum())
        diagonal = np.mean(np.diff(warp.path, axis=0, prepend=-1).all(axis=1))
        features = [
            *(quantile(warp.path_distances, share) for share in (0.2, 0.5, 0.8)),
            warp.path_distances.mean(),
            self._excess.mean(),
            np.mean(self._excess < 0.05),
            found / expected,
            placed / (placed + extra),
            diagonal,
            np.log((placed + extra) / expected),
            np.log(min(expected, _LONG_TEXT_FRAMES)),
            self.template.is_espeak,
        ]
        return np.array(features, np.float32)

    @cached_property
    def slowness(self) -> float:
        """The log of the attempt's duration over the reference's, without pauses."""
        return _slowness(self.warp.path)

    @cached_property
    def _excess(self) -> Floats:
        excess: Floats = self.warp.path_distances - self.warp.nearest[self.warp.path[:, 1]]
        return excess

    @cached_property
    def _shared(self) -> tuple[float, ...]:
        usual = (median(self.warp.path_distances), float(self._excess.mean()))
        return *usual, self.slowness, float(self.template.is_espeak)

    def _stretch(self, steps: slice) -> Floats:
        path = self.warp.path[steps]
        along, excess = self.warp.path_distances[steps].tolist(), self._excess[steps].tolist()
        height, width = (path[-1] - path[0] + 1).tolist()
        own = (
            sum(excess) / len(excess),
            _max_moving_average(along),
            _max_moving_average(excess),
            sum(along) / len(along) - self._shared[0],
            math.log(width / height) - self.slowness,
            math.log(height),
        )
        lee_features = misalignment(
            self.template.frames, self.frames, path, self.template.starts_unit, self.space
        )
        return np.concatenate([lee_features, own + self._shared], dtype=np.float32)


def _slowness(path: Integers) -> float:
    rows, columns = 1 + np.count_nonzero(np.diff(path, axis=0), axis=0)
    return float(np.log(columns / rows))


def _max_moving_average(values: list[float]) -> float:
    steps, totals = min(_MOVING_AVERAGE_STEPS, len(values)), [0.0, *accumulate(values)]
    return float(max(map(operator.sub, totals[steps:], totals)) / steps)
