"""Finds the phone space by linear discriminant analysis."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from scipy.linalg import eigh

from engine.accent.features import phone_tokens
from engine.accent.phone_space import DIMENSIONS, LAYERS, STATES, PhoneSpace, stack_layers, uniform_states
from engine.acoustic.codes import BLANK, CODE_COUNT
from engine.acoustic.encoder import WIDTH
from engine.arrays import Integers
from engine.training.accent.utterances import ScoredUtterance

_SHRINKAGE = 0.05
_UNUSED = -1


def fit_phone_space(readings: Iterable[ScoredUtterance]) -> PhoneSpace:
    """From the silence and the well-said phones of `readings`."""
    classes, features = CODE_COUNT * STATES, len(LAYERS) * WIDTH
    counts, sums, scatter = np.zeros(classes), np.zeros((classes, features)), np.zeros((features, features))
    for reading in readings:
        frames = stack_layers(reading.take.encoding())
        labels = _state_labels(reading, len(frames))
        frames, members = (
            frames[labels != _UNUSED],
            np.eye(classes, dtype=np.float32)[labels[labels != _UNUSED]],
        )
        counts += members.sum(axis=0)
        sums += members.T @ frames
        scatter += frames.T @ frames
    means = sums / counts.clip(1)[:, None]
    within = (scatter - (means.T * counts) @ means) / counts.sum()
    # The square root gives rare phones a say in the directions without letting them lead.
    between = np.cov(means.T, aweights=np.sqrt(counts), bias=True)
    _, directions = eigh(
        between,
        within + _SHRINKAGE * np.diag(np.diag(within)) + 1e-6 * np.eye(features),
        subset_by_index=(features - DIMENSIONS, features - 1),
    )
    projection = directions[:, ::-1] / np.sqrt(np.sum(directions * (within @ directions), axis=0))[::-1]
    origin = sums[STATES:].sum(axis=0) / counts[STATES:].sum() @ projection
    usual = (
        sums.reshape(CODE_COUNT, STATES, -1).sum(axis=1)
        / counts.reshape(-1, STATES).sum(axis=1).clip(1)[:, None]
    )
    log_priors = np.where(counts > 0, np.log(counts.clip(1) / counts.sum()), -1e4)
    space = PhoneSpace(projection, origin, means @ projection - origin, log_priors, usual)
    return PhoneSpace.from_arrays(space.to_arrays())


def _state_labels(reading: ScoredUtterance, frames: int) -> Integers:
    """Each frame's state. What lies between the words is silence only in a reading with no extra speech."""
    tokens = [token for _, token in phone_tokens(reading.result, 0.0)]
    labels = np.full(frames, _UNUSED)
    if not reading.result.insertions:
        labels[: tokens[0].start], labels[tokens[-1].end :] = BLANK * STATES, BLANK * STATES + 2
        for earlier, later in pairwise(tokens):
            labels[earlier.end : later.start] = BLANK * STATES + 1
    for token in tokens:
        if not token.doubted and token.end > token.start:
            labels[token.start : token.end] = token.expected * STATES + uniform_states(
                token.end - token.start
            )
    return labels
