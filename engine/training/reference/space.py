"""Fits the feature space in which DTW compares recordings."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import eigh

from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Frames, Integers
from engine.scoring.dtw.spaces import EncoderSpace, FeatureSpace
from engine.scoring.dtw.template import Template
from engine.scoring.dtw.warping import SILENT_FRAMES, DtwAlignment, warp
from engine.training.reference.items import ReferenceTrainingItem

LAYERS = (4, 6)
DIMENSIONS = 128
_FIRST_PASS_STRIDE = 5
"""The first pass uses one item in this many. It only has to align well enough for the second."""
_PAUSE_STRIDE = 3
_BATCHES = 8
_CORRECT_FROM = 90
_SHRINKAGE = 0.1
_SAMPLED_ITEMS = 60


def fit_dtw_space(items: Sequence[ReferenceTrainingItem]) -> EncoderSpace:
    """Discriminant analysis of encoder frames, with DTW-aligned frame pairs as the classes.

    It maximises total scatter against the scatter between two speakers' aligned frames, so it needs no phone
    labels. The second pass realigns in the first one's space.
    """
    sampled = items[:: max(1, len(items) // _SAMPLED_ITEMS)]
    space = standardised_space(
        [utterance.features() for each in sampled for utterance in (each.utterance, each.teacher)], LAYERS
    )
    for chosen in (items[::_FIRST_PASS_STRIDE], items):
        width = len(space.mean)
        total, within = np.sum(
            [_scatter_matrices(chosen[start::_BATCHES], space) for start in range(_BATCHES)], axis=0
        )
        within += _SHRINKAGE * np.trace(within) / width * np.eye(width)
        directions = eigh(total, within, subset_by_index=(width - DIMENSIONS, width - 1))[1][:, ::-1]
        projection = np.ascontiguousarray(directions / np.abs(directions).max(), np.float32)
        space = EncoderSpace(LAYERS, space.mean, projection)
    return space


def _scatter_matrices(items: Sequence[ReferenceTrainingItem], space: EncoderSpace) -> NDArray[np.float64]:
    """The scatter matrices of the sums and of the differences of aligned frames, from every other pair."""
    pairs = [
        (space.centred(reference)[path[::2, 0]], space.centred(attempt)[path[::2, 1]])
        for reference, attempt, path in matching_frames(items, space)
    ]
    one, other = map(np.concatenate, zip(*pairs, strict=True))
    return np.array([each.T @ each for each in (one + other, one - other)], np.float64)


def standardised_space(utterances: Sequence[UtteranceFeatures], layers: tuple[int, ...]) -> EncoderSpace:
    """The given encoder layers with mean and variance normalisation only."""
    frames = np.concatenate([np.hstack([each.encoding[layer] for layer in layers]) for each in utterances])
    return EncoderSpace(layers, frames.mean(axis=0), np.diag(1 / frames.std(axis=0)))


def matching_frames(
    items: Sequence[ReferenceTrainingItem], space: FeatureSpace
) -> Iterator[tuple[UtteranceFeatures, UtteranceFeatures, Integers]]:
    """Yield (reference, attempt, (pairs, 2) frame indices), from correctly spoken words and from silence."""
    for item in items:
        templates = [(utterance.features(), template) for utterance, template in item.templates(space)]
        for attempt in (each for each in item.attempts if not each.spliced):
            features = attempt.utterance.features()
            frames: Frames = space.frames(features)
            for reference, template in templates:
                segmentation = template.segmentation
                if alignment := warp(template, frames, space, said=segmentation.said):
                    words = np.searchsorted(segmentation.words[:, 0], alignment.path[:, 0], side="right") - 1
                    kept = attempt.word_labels(segmentation.layout)[words] >= _CORRECT_FROM
                    if kept.any():
                        yield (
                            reference,
                            features,
                            np.vstack([alignment.path[kept], _silence_pairs(template, alignment)]),
                        )


def _silence_pairs(template: Template, alignment: DtwAlignment) -> Integers:
    """Pair the attempt's pause frames with the reference's leading and trailing silence, as one class."""
    spoken = np.concatenate(
        [alignment.path[:, 1], *(np.arange(start, end) for start, end in alignment.insertions)]
    )
    pauses = np.setdiff1d(np.arange(len(alignment.silence)), spoken)[::_PAUSE_STRIDE]
    ends = np.r_[:SILENT_FRAMES, len(template.frames) - SILENT_FRAMES : len(template.frames)]
    return np.column_stack(
        [np.resize(np.random.default_rng(len(pauses)).permutation(ends), len(pauses)), pauses]
    )
