"""Finds the directions of the encoder's frames in which the PCA checks measure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import eigh
from sklearn.neural_network import MLPClassifier

from engine.acoustic.codes import CODE_COUNT
from engine.arrays import Floats, Frames, Integers
from engine.scoring.pca.features import LAYERS, Projection, mapped
from engine.training.takes import Take
from engine.training.transcripts import Transcript

_SOUND_DIRECTIONS, _ACCENT_FEATURES = 64, 48
_HIDDEN_UNITS, _PASSES = 128, 12
_PARTS = 3
"""A phone's start, middle and end are classes of their own."""
_KEPT_SHARE = 0.1
"""Of the frames that are plentiful. Neighbouring frames say much the same."""
_KEPT_SHARE_OF_LONE_WORDS = 0.5
"""Lessons have many, and the corpora few."""
_RIGHT_FROM, _FAULTY_UP_TO = 2.0, 1.4
"""The experts' mean mark for a phone, out of 2."""


@dataclass(frozen=True)
class _Labelled:
    frames: Frames
    classes: Integers

    def scatter_about(self, means: Frames) -> Floats:
        offsets = self.frames - means[self.classes]
        return (offsets.T @ offsets / len(offsets)).astype(np.float32)


def fit_projection(transcribed: Sequence[tuple[Take, Transcript]], rng: Generator) -> Projection:
    """Two discriminant analyses, both against the way a rightly said phone varies.

    One finds where phones differ from each other, and one where faulty phones differ from the natives'.
    """
    native, right, faulty = _sample(transcribed, rng)
    members = np.eye(CODE_COUNT * _PARTS, dtype=np.float32)[native.classes]
    counts = members.sum(axis=0)
    means, centre = members.T @ native.frames / np.maximum(counts, 1)[:, None], native.frames.mean(axis=0)
    between = (means - centre).T * np.sqrt(counts) @ (means - centre)
    # Learners' right phones count here, or their microphones would pass for an accent.
    within = (2 * native.scatter_about(means) + right.scatter_about(means)) / 3
    sounds = _discriminant(between, within, centre, _SOUND_DIRECTIONS, shrinkage=1.0)
    accents = _discriminant(faulty.scatter_about(means), within, centre, _ACCENT_FEATURES, shrinkage=2.0)
    return Projection(sounds, *_classifier(sounds, [native, right]), accents)


def _discriminant(
    wanted: Floats, unwanted: Floats, centre: Floats, count: int, *, shrinkage: float
) -> Floats:
    size = len(wanted)
    steadied = unwanted + shrinkage * np.median(np.diag(unwanted)) * np.eye(size)
    directions = eigh(wanted, steadied, subset_by_index=(size - count, size - 1))[1]
    return _as_stored(directions, -centre @ directions)


def _classifier(sounds: Floats, groups: Sequence[_Labelled]) -> tuple[Floats, Floats]:
    """The two layers of a network that names each frame's phone."""
    frames = np.concatenate([mapped(group.frames, sounds) for group in groups])
    codes = np.concatenate([group.classes // _PARTS for group in groups])
    network = MLPClassifier((_HIDDEN_UNITS,), alpha=0.01, batch_size=256, random_state=0)
    for _ in range(_PASSES):
        network.partial_fit(frames, codes, classes=np.arange(1, CODE_COUNT))
    hidden, phones = map(_as_stored, network.coefs_, network.intercepts_)
    return hidden, phones


def _as_stored(matrix: Floats, bias: Floats) -> Floats:
    """In half precision, so that the calibration sees what the product will."""
    return np.vstack([matrix, bias]).astype(np.float16).astype(np.float32)


def _sample(transcribed: Sequence[tuple[Take, Transcript]], rng: Generator) -> list[_Labelled]:
    """Frames of natives, of learners' right phones and of their faulty ones."""
    groups: list[list[tuple[Frames, Integers]]] = [[], [], []]
    for take, transcript in transcribed:
        if not (take.is_learner or take.is_native):
            continue
        frames, classes = np.hstack([take.layer(layer) for layer in LAYERS]), _classes(transcript)
        share = _KEPT_SHARE_OF_LONE_WORDS if take.corpus == "commands" else _KEPT_SHARE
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
        _Labelled(np.concatenate(frames), np.concatenate(classes))
        for frames, classes in (zip(*group, strict=True) for group in groups)
    ]


def _classes(transcript: Transcript) -> Integers:
    """Which part of which phone each frame holds, or -1 in a pause."""
    classes = np.full(transcript.frames, -1)
    for codes, edges in zip(transcript.words, transcript.edges, strict=True):
        for code, start, length in zip(codes, edges[:-1].tolist(), np.diff(edges).tolist(), strict=True):
            classes[start : start + length] = code * _PARTS + (np.arange(length) + 0.5) * _PARTS // max(
                length, 1
            )
    return classes
