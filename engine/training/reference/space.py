"""Fits the space in which recordings are compared."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Frames, Integers
from engine.scoring.dtw.spaces import EncoderSpace, FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import SILENT_FRAMES, DtwAlignment, warp
from engine.training.reference.attempts import load_features
from engine.training.reference.items import ReferenceTrainingItem

LAYERS = (4, 6)
DIMENSIONS = 128
_FIRST_PASS_STRIDE = 5
"""The first round has only to align well enough for the second."""
_PAUSE_STRIDE = 3
_BATCHES = 8
_CORRECT_FROM = 90
_SHRINKAGE = 0.1
_SAMPLED_ITEMS = 60


def fit_dtw_space(lessons: Sequence[ReferenceTrainingItem]) -> EncoderSpace:
    """The directions in which frames differ most, for how much two voices that say the same differ in them.

    This is discriminant analysis with warping paths for classes, so it needs no phone labels.
    """
    sampled = lessons[:: max(1, len(lessons) // _SAMPLED_ITEMS)]
    space = standardised_space(
        [load_features(take) for each in sampled for take in (each.take, each.teacher)], LAYERS
    )
    for chosen in (lessons[::_FIRST_PASS_STRIDE], lessons):
        width = len(space.mean)
        total, within = np.sum(
            [_scatter_matrices(chosen[start::_BATCHES], space) for start in range(_BATCHES)], axis=0
        )
        within += _SHRINKAGE * np.trace(within) / width * np.eye(width)
        directions = eigh(total, within, subset_by_index=(width - DIMENSIONS, width - 1))[1][:, ::-1]
        projection = np.ascontiguousarray(directions / np.abs(directions).max(), np.float32)
        space = EncoderSpace(LAYERS, space.mean, projection)
    return space


def _scatter_matrices(lessons: Sequence[ReferenceTrainingItem], space: EncoderSpace) -> NDArray[np.float64]:
    """Of matching frames' sums, and of their differences. Every other frame is enough."""
    pairs = [
        (space.centred(theirs)[path[::2, 0]], space.centred(ours)[path[::2, 1]])
        for theirs, ours, path in matching_frames(lessons, space)
    ]
    one, other = map(np.concatenate, zip(*pairs, strict=True))
    return np.array([each.T @ each for each in (one + other, one - other)], np.float64)


def standardised_space(hearings: Sequence[UtteranceFeatures], layers: tuple[int, ...]) -> EncoderSpace:
    """Encoder layers, standardised and no more."""
    frames = np.concatenate([np.hstack([each.encoding[layer] for layer in layers]) for each in hearings])
    return EncoderSpace(layers, frames.mean(axis=0), np.diag(1 / frames.std(axis=0)))


def matching_frames(
    lessons: Sequence[ReferenceTrainingItem], space: FeatureSpace
) -> Iterator[tuple[UtteranceFeatures, UtteranceFeatures, Integers]]:
    """A reference, an attempt, and pairs of their frames that match: in well-said words, or in silence."""
    for lesson in lessons:
        templates = [(load_features(take), template) for take, template in lesson.templates(space)]
        for attempt in (each for each in lesson.attempts if not each.spliced):
            hearing = load_features(attempt.take)
            frames: Frames = space.frames(hearing)
            for theirs, template in templates:
                timing = template.timing
                if found := warp(template, frames, space, said=timing.said):
                    words = np.searchsorted(timing.words[:, 0], found.path[:, 0], side="right") - 1
                    kept = attempt.word_marks(timing.layout)[words] >= _CORRECT_FROM
                    if kept.any():
                        yield theirs, hearing, np.vstack([found.path[kept], _silence_pairs(template, found)])


def _silence_pairs(template: Template, found: DtwAlignment) -> Integers:
    """Pairs of silent frames, so that a pause anywhere lies near the silence at a recording's ends."""
    spoken = np.concatenate([found.path[:, 1], *(np.arange(start, end) for start, end in found.extras)])
    pauses = np.setdiff1d(np.arange(len(found.silence)), spoken)[::_PAUSE_STRIDE]
    ends = np.r_[:SILENT_FRAMES, len(template.frames) - SILENT_FRAMES : len(template.frames)]
    return np.column_stack(
        [np.resize(np.random.default_rng(len(pauses)).permutation(ends), len(pauses)), pauses]
    )
