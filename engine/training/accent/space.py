"""Fits the accent features' phone space by linear discriminant analysis (LDA)."""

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


def fit_phone_space(utterances: Iterable[ScoredUtterance]) -> PhoneSpace:
    """LDA over phone states, from the silences and the correctly spoken phones of `utterances`."""
    classes, features = CODE_COUNT * STATES, len(LAYERS) * WIDTH
    counts, sums, scatter = np.zeros(classes), np.zeros((classes, features)), np.zeros((features, features))
    for scored in utterances:
        frames = stack_layers(scored.utterance.encoding())
        labels = _state_labels(scored, len(frames))
        frames, one_hot = (
            frames[labels != _UNUSED],
            np.eye(classes, dtype=np.float32)[labels[labels != _UNUSED]],
        )
        counts += one_hot.sum(axis=0)
        sums += one_hot.T @ frames
        scatter += frames.T @ frames
    means = sums / counts.clip(1)[:, None]
    within = (scatter - (means.T * counts) @ means) / counts.sum()
    # Square-root weights keep frequent phones from dominating the between-class scatter.
    between = np.cov(means.T, aweights=np.sqrt(counts), bias=True)
    _, directions = eigh(
        between,
        within + _SHRINKAGE * np.diag(np.diag(within)) + 1e-6 * np.eye(features),
        subset_by_index=(features - DIMENSIONS, features - 1),
    )
    projection = directions[:, ::-1] / np.sqrt(np.sum(directions * (within @ directions), axis=0))[::-1]
    origin = sums[STATES:].sum(axis=0) / counts[STATES:].sum() @ projection
    phone_means = (
        sums.reshape(CODE_COUNT, STATES, -1).sum(axis=1)
        / counts.reshape(-1, STATES).sum(axis=1).clip(1)[:, None]
    )
    log_priors = np.where(counts > 0, np.log(counts.clip(1) / counts.sum()), -1e4)
    space = PhoneSpace(projection, origin, means @ projection - origin, log_priors, phone_means)
    return PhoneSpace.from_arrays(space.to_arrays())


def _state_labels(scored: ScoredUtterance, frames: int) -> Integers:
    """Each frame's state, or `_UNUSED`. Gaps count as silence only if the utterance has no insertions."""
    tokens = [token for _, token in phone_tokens(scored.result.words, 0.0)]
    labels = np.full(frames, _UNUSED)
    if not scored.result.insertions:
        labels[: tokens[0].start], labels[tokens[-1].end :] = BLANK * STATES, BLANK * STATES + 2
        for earlier, later in pairwise(tokens):
            labels[earlier.end : later.start] = BLANK * STATES + 1
    for token in tokens:
        if not token.doubted and token.end > token.start:
            labels[token.start : token.end] = token.expected * STATES + uniform_states(
                token.end - token.start
            )
    return labels
