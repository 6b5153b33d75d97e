"""Finds the directions of the encoder's frames in which the PCA checks measure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import eigh
from sklearn.neural_network import MLPClassifier

from engine.acoustic.codes import CODE_COUNT
from engine.arrays import Floats, Frames, Integers
from engine.scoring.pca.features import LAYERS, FrameProjection, apply_affine
from engine.training.data.flat_start import PhoneSegmentation
from engine.training.data.utterances import Utterance

_PHONE_DIMENSIONS, _ACCENT_FEATURES = 64, 48
_HIDDEN_UNITS, _EPOCHS = 128, 12
_STATES = 3
"""A phone's start, middle and end are classes of their own."""
_KEPT_SHARE = 0.1
"""Of the frames that are plentiful. Neighbouring frames say much the same."""
_KEPT_SHARE_OF_ISOLATED_WORDS = 0.5
"""Lessons have many, and the corpora few."""
_RIGHT_FROM, _FAULTY_UP_TO = 2.0, 1.4
"""The experts' mean mark for a phone, out of 2."""


@dataclass(frozen=True)
class _LabelledFrames:
    frames: Frames
    classes: Integers

    def scatter_about(self, means: Frames) -> Floats:
        offsets = self.frames - means[self.classes]
        return (offsets.T @ offsets / len(offsets)).astype(np.float32)


def fit_projection(
    transcribed: Sequence[tuple[Utterance, PhoneSegmentation]], rng: Generator
) -> FrameProjection:
    """Two discriminant analyses, both against the way a rightly said phone varies.

    One finds where phones differ from each other, and one where faulty phones differ from the natives'.
    """
    native, right, faulty = _sample_frames(transcribed, rng)
    members = np.eye(CODE_COUNT * _STATES, dtype=np.float32)[native.classes]
    counts = members.sum(axis=0)
    means, centre = members.T @ native.frames / np.maximum(counts, 1)[:, None], native.frames.mean(axis=0)
    between = (means - centre).T * np.sqrt(counts) @ (means - centre)
    # Learners' right phones count here, or their microphones would pass for an accent.
    within = (2 * native.scatter_about(means) + right.scatter_about(means)) / 3
    sounds = _discriminant(between, within, centre, _PHONE_DIMENSIONS, shrinkage=1.0)
    accents = _discriminant(faulty.scatter_about(means), within, centre, _ACCENT_FEATURES, shrinkage=2.0)
    return FrameProjection(sounds, *_classifier(sounds, [native, right]), accents)


def _discriminant(
    wanted: Floats, unwanted: Floats, centre: Floats, count: int, *, shrinkage: float
) -> Floats:
    size = len(wanted)
    steadied = unwanted + shrinkage * np.median(np.diag(unwanted)) * np.eye(size)
    directions = eigh(wanted, steadied, subset_by_index=(size - count, size - 1))[1]
    return _pack_affine(directions, -centre @ directions)


def _classifier(sounds: Floats, groups: Sequence[_LabelledFrames]) -> tuple[Floats, Floats]:
    """The two layers of a network that names each frame's phone."""
    frames = np.concatenate([apply_affine(group.frames, sounds) for group in groups])
    codes = np.concatenate([group.classes // _STATES for group in groups])
    network = MLPClassifier((_HIDDEN_UNITS,), alpha=0.01, batch_size=256, random_state=0)
    for _ in range(_EPOCHS):
        network.partial_fit(frames, codes, classes=np.arange(1, CODE_COUNT))
    hidden, phones = map(_pack_affine, network.coefs_, network.intercepts_)
    return hidden, phones


def _pack_affine(matrix: Floats, bias: Floats) -> Floats:
    """In half precision, so that the calibration sees what the product will."""
    return np.vstack([matrix, bias]).astype(np.float16).astype(np.float32)


def _sample_frames(
    transcribed: Sequence[tuple[Utterance, PhoneSegmentation]], rng: Generator
) -> list[_LabelledFrames]:
    """Frames of natives, of learners' right phones and of their faulty ones."""
    groups: list[list[tuple[Frames, Integers]]] = [[], [], []]
    for take, transcript in transcribed:
        if not (take.is_learner or take.is_native):
            continue
        frames, classes = np.hstack([take.layer(layer) for layer in LAYERS]), _state_labels(transcript)
        share = _KEPT_SHARE_OF_ISOLATED_WORDS if take.corpus == "commands" else _KEPT_SHARE
        kept = (classes >= 0) & (rng.random(len(classes)) < share)
        chosen = {0: kept}
        if take.is_learner:
            tenths = [
                [round(10 * mark) for mark in word["phone_accuracy"]] for word in take.row.fields["words"]
            ]
            marks = transcript.frame_values(tenths, -1) / 10
            chosen = {1: kept & (marks >= _RIGHT_FROM), 2: (classes >= 0) & (marks <= _FAULTY_UP_TO)}
        for group, rows in chosen.items():
            groups[group].append((frames[rows].astype(np.float32), classes[rows]))
    return [
        _LabelledFrames(np.concatenate(frames), np.concatenate(classes))
        for frames, classes in (zip(*group, strict=True) for group in groups)
    ]


def _state_labels(transcript: PhoneSegmentation) -> Integers:
    """Which part of which phone each frame holds, or -1 in a pause."""
    classes = np.full(transcript.frames, -1)
    for codes, edges in zip(transcript.words, transcript.edges, strict=True):
        for code, start, length in zip(codes, edges[:-1].tolist(), np.diff(edges).tolist(), strict=True):
            classes[start : start + length] = code * _STATES + (np.arange(length) + 0.5) * _STATES // max(
                length, 1
            )
    return classes
