"""Fits the projections of encoder frames on which the PCA checks work."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import eigh
from sklearn.neural_network import MLPClassifier

from engine.acoustic.codes import CODE_COUNT
from engine.arrays import Floats, Frames, Integers
from engine.scoring.pca.features import LAYERS, FrameProjection, apply_affine
from engine.training.data.flat_start import AlignedUtterance, PhoneSegmentation

_PHONE_DIMENSIONS, _ACCENT_FEATURES = 64, 48
_HIDDEN_UNITS, _EPOCHS = 128, 12
_STATES = 3
"""A phone's start, middle and end are separate classes."""
_KEPT_SHARE = 0.1
"""The share of frames sampled from all but faulty phones. Neighbouring frames are highly correlated."""
_KEPT_SHARE_OF_ISOLATED_WORDS = 0.5
"""Higher, because isolated words are common in lessons and rare in the corpora."""
_RIGHT_FROM, _FAULTY_UP_TO = 2.0, 1.4
"""Thresholds on the mean expert rating of a phone, out of 2."""


@dataclass(frozen=True)
class _LabelledFrames:
    frames: Frames
    classes: Integers

    def scatter_about(self, means: Frames) -> Floats:
        offsets = self.frames - means[self.classes]
        return (offsets.T @ offsets / len(offsets)).astype(np.float32)


def fit_projection(aligned: Sequence[AlignedUtterance], rng: Generator) -> FrameProjection:
    """Two discriminant analyses, both against the within-class scatter of correctly spoken phones.

    One separates phones from each other, and the other separates faulty phones from native ones.
    """
    native, right, faulty = _sample_frames(aligned, rng)
    one_hot = np.eye(CODE_COUNT * _STATES, dtype=np.float32)[native.classes]
    counts = one_hot.sum(axis=0)
    means, centre = one_hot.T @ native.frames / np.maximum(counts, 1)[:, None], native.frames.mean(axis=0)
    between = (means - centre).T * np.sqrt(counts) @ (means - centre)
    # Learners' right phones count here, or their channel would be learned as an accent.
    within = (2 * native.scatter_about(means) + right.scatter_about(means)) / 3
    phone_directions = _discriminant(between, within, centre, _PHONE_DIMENSIONS, shrinkage=1.0)
    accent_directions = _discriminant(
        faulty.scatter_about(means), within, centre, _ACCENT_FEATURES, shrinkage=2.0
    )
    return FrameProjection(
        phone_directions, *_classifier(phone_directions, [native, right]), accent_directions
    )


def _discriminant(between: Floats, within: Floats, centre: Floats, count: int, *, shrinkage: float) -> Floats:
    """The top `count` generalised eigenvectors, with diagonal shrinkage, as a centred affine map."""
    size = len(between)
    regularised = within + shrinkage * np.median(np.diag(within)) * np.eye(size)
    directions = eigh(between, regularised, subset_by_index=(size - count, size - 1))[1]
    return _pack_affine(directions, -centre @ directions)


def _classifier(phone_directions: Floats, groups: Sequence[_LabelledFrames]) -> tuple[Floats, Floats]:
    """The two affine layers of an MLP that classifies each frame's phone."""
    frames = np.concatenate([apply_affine(group.frames, phone_directions) for group in groups])
    codes = np.concatenate([group.classes // _STATES for group in groups])
    network = MLPClassifier((_HIDDEN_UNITS,), alpha=0.01, batch_size=256, random_state=0)
    for _ in range(_EPOCHS):
        network.partial_fit(frames, codes, classes=np.arange(1, CODE_COUNT))
    hidden, phones = map(_pack_affine, network.coefs_, network.intercepts_)
    return hidden, phones


def _pack_affine(matrix: Floats, bias: Floats) -> Floats:
    """Stack a matrix and its bias, rounded to float16 so that calibration sees the stored values."""
    return np.vstack([matrix, bias]).astype(np.float16).astype(np.float32)


def _sample_frames(aligned: Sequence[AlignedUtterance], rng: Generator) -> list[_LabelledFrames]:
    """Labelled frames in three groups: natives, learners' correct phones, and their faulty phones."""
    groups: list[list[tuple[Frames, Integers]]] = [[], [], []]
    for utterance, segmentation in aligned:
        if not (utterance.is_learner or utterance.is_native):
            continue
        frames, classes = np.hstack([utterance.layer(layer) for layer in LAYERS]), _state_labels(segmentation)
        share = _KEPT_SHARE_OF_ISOLATED_WORDS if utterance.corpus == "commands" else _KEPT_SHARE
        kept = (classes >= 0) & (rng.random(len(classes)) < share)
        chosen = {0: kept}
        if utterance.is_learner:
            tenths = [
                [round(10 * label) for label in word["phone_accuracy"]]
                for word in utterance.row.fields["words"]
            ]
            labels = segmentation.frame_values(tenths, -1) / 10
            chosen = {1: kept & (labels >= _RIGHT_FROM), 2: (classes >= 0) & (labels <= _FAULTY_UP_TO)}
        for group, rows in chosen.items():
            groups[group].append((frames[rows].astype(np.float32), classes[rows]))
    return [
        _LabelledFrames(np.concatenate(frames), np.concatenate(classes))
        for frames, classes in (zip(*group, strict=True) for group in groups)
    ]


def _state_labels(segmentation: PhoneSegmentation) -> Integers:
    """Each frame's phone state, or -1 in a pause."""
    classes = np.full(segmentation.frames, -1)
    for codes, edges in zip(segmentation.words, segmentation.edges, strict=True):
        for code, start, length in zip(codes, edges[:-1].tolist(), np.diff(edges).tolist(), strict=True):
            classes[start : start + length] = code * _STATES + (np.arange(length) + 0.5) * _STATES // max(
                length, 1
            )
    return classes
