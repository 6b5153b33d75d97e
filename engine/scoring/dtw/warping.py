"""Aligns an attempt with a reference, and carries the reference's timing over to it (Lee, chapter 3)."""

from dataclasses import dataclass

import numpy as np

from engine.acoustic.segmentation import Segmentation, monotonic_spans
from engine.arrays import Flags, Floats, Frames, Integers
from engine.audio.framing import runs
from engine.scoring.dtw.paths import EXTRA, DtwCosts
from engine.scoring.dtw.piecewise import DtwProblem, solve
from engine.scoring.dtw.spaces import FeatureSpace
from engine.scoring.dtw.template import Template

SILENT_FRAMES = 6
"""Every recording has at least this much silence at either end."""
_COSTS = DtwCosts()
_PROHIBITIVE_COST = 1e6
_SILENCE_OFFSET = -0.15
"""Breaths and room noise are not quite silence, and belong in a pause all the same."""


@dataclass(frozen=True, kw_only=True)
class DtwAlignment:
    """A DTW alignment. `path` has a (reference frame, attempt frame) row for each step inside a word.

    `path_distances` is the distance at each step, and `insertions` the spans that matched no word. For each
    attempt frame, `nearest` is its distance from the nearest reference frame, and `silence` from silence.
    """

    cost: float
    path: Integers
    path_distances: Floats
    segmentation: Segmentation
    insertions: Integers
    nearest: Floats
    silence: Floats


def warp(
    template: Template,
    frames: Frames,
    space: FeatureSpace,
    *,
    said: Flags | None = None,
    costs: DtwCosts = _COSTS,
) -> DtwAlignment | None:
    """Align `frames` with `template`. None where no word fits.

    `said` marks the words that are known to be there; without it, the path may skip any.
    """
    segmentation = template.segmentation
    wanted = segmentation.said if said is None else segmentation.said & said
    if not wanted.any():
        return None
    syllables = segmentation.syllables[wanted[segmentation.layout.word_of_syllable]]
    rows = np.concatenate([np.arange(start, end) for start, end in syllables.tolist()])
    first_rows = np.append(np.searchsorted(rows, segmentation.words[wanted, 0]), len(rows))
    anchors = np.zeros(len(rows), np.bool_)
    anchors[np.searchsorted(rows, syllables[:, 0])] = True
    silence = silence_vector(template.frames, frames, space)
    costs = costs if said is None else costs._replace(skip=_PROHIBITIVE_COST)
    problem = DtwProblem(frames, template.frames[rows], silence, first_rows, anchors)
    cost, cells, kinds, path_distances, nearest = solve(problem, space, costs)
    if not len(cells) or cost >= _PROHIBITIVE_COST:
        return None
    path = np.column_stack([rows[cells[:, 0]], cells[:, 1]])
    return DtwAlignment(
        cost=cost,
        path=path,
        path_distances=path_distances,
        segmentation=_project_segmentation(segmentation, path, len(frames)),
        insertions=runs(kinds == EXTRA),
        nearest=nearest,
        silence=silence,
    )


def silence_vector(reference: Frames, frames: Frames, space: FeatureSpace) -> Floats:
    """Each frame's mean distance from silence (Lee, eq. 3.4).

    Lee takes the start of the reference. Two rooms seldom sound alike, so here the nearest of the two
    recordings' four ends counts.
    """
    ends = [
        each[end] for each in (reference, frames) for end in (np.s_[:SILENT_FRAMES], np.s_[-SILENT_FRAMES:])
    ]
    silence: Floats = np.min([space.distances(frames, end).mean(axis=1) for end in ends], axis=0)
    return silence + np.float32(_SILENCE_OFFSET)


def _project_segmentation(segmentation: Segmentation, path: Integers, frames: int) -> Segmentation:
    """Map the reference's segmentation onto the attempt's frames along `path`."""

    def carried(spans: Integers) -> tuple[Integers, Flags]:
        first, beyond = np.searchsorted(path[:, 0], spans).T
        columns = np.append(path[:, 1], 0)
        return np.column_stack([columns[first], columns[beyond - 1] + 1]), beyond > first

    syllables = monotonic_spans(*carried(segmentation.syllables), frames)
    owner = segmentation.layout.syllable_of_phone
    starts = np.clip(carried(segmentation.phones)[0][:, 0], *syllables[owner].T)
    is_last = np.diff(owner, append=-1) != 0
    ends = np.where(is_last, syllables[owner, 1], np.roll(starts, -1))
    return Segmentation(segmentation.layout, syllables, np.column_stack([starts, ends]))
