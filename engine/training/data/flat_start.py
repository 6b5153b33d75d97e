"""Flat-start Viterbi training, which gives phone boundaries without an existing model.

Each phone is one Gaussian with a tied covariance, over a low encoder layer that has little context. The
phones start evenly spaced, and are realigned a fixed number of times.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from engine.acoustic.boundaries import SILENCE, align_frames
from engine.acoustic.codes import CODE_COUNT, to_codes
from engine.arrays import Floats, Frames, Integers
from engine.training.data.utterances import Utterance

_LAYER = 3
_ITERATIONS = 12
_FITTING_UTTERANCES = 1500
_MARGIN_FRAMES = 12
"""The silence that speech detection leaves at either end, roughly."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class PhoneSegmentation:
    """The phone codes of each word as spoken, their boundaries in frames, and the utterance's frame count."""

    words: list[list[int]]
    edges: list[Integers]
    frames: int

    def frame_values(self, values: Sequence[Sequence[int]], fill: int) -> Integers:
        """Expand one value per phone of each word to one per frame. Pauses get `fill`."""
        spread = np.full(self.frames, fill)
        for word, edges in zip(values, self.edges, strict=True):
            spread[edges[0] : edges[-1]] = np.repeat(word, np.diff(edges))
        return spread


AlignedUtterance: TypeAlias = tuple[Utterance, PhoneSegmentation]


def flat_start_align(utterances: Sequence[Utterance]) -> list[PhoneSegmentation | None]:
    """A segmentation for each utterance, or None if it has more phones than frames."""
    easiest = sorted(
        utterances, key=lambda utterance: (utterance.is_learner, utterance.row.fields.get("seconds", np.inf))
    )
    fitting = easiest[:_FITTING_UTTERANCES]
    fitting += [utterance for utterance in utterances if utterance.is_learner][::8]
    frames = [utterance.layer(_LAYER).astype(np.float32) for utterance in fitting]
    pronunciations = [_pronunciation_codes(utterance) for utterance in fitting]
    stacked = np.concatenate(frames)
    scatter = stacked.T @ stacked
    labels = [_evenly_spaced(words, len(clip)) for words, clip in zip(pronunciations, frames, strict=True)]
    for _ in range(_ITERATIONS):
        weights, biases = _fit_gaussians(stacked, scatter, np.concatenate(labels))
        for index, (words, clip) in enumerate(zip(pronunciations, frames, strict=True)):
            if segmentation := _align(clip @ weights + biases, words):
                labels[index] = segmentation.frame_values(segmentation.words, SILENCE)
    logger.info("Timing the phones of %d recordings", len(utterances))
    return [
        _align(utterance.layer(_LAYER).astype(np.float32) @ weights + biases, _pronunciation_codes(utterance))
        for utterance in utterances
    ]


def _pronunciation_codes(utterance: Utterance) -> list[list[list[int]]]:
    """Phone codes, indexed [word][pronunciation][phone]."""
    return [
        [to_codes(pronunciation.phones) for pronunciation in word.pronunciations]
        for word in utterance.script().words
    ]


def _evenly_spaced(words: list[list[list[int]]], frames: int) -> Integers:
    phones = np.concatenate([pronunciations[0] for pronunciations in words])
    margin = min(_MARGIN_FRAMES, frames // 4)
    inside = frames - 2 * margin
    return np.pad(phones[np.arange(inside) * len(phones) // inside], margin, constant_values=SILENCE)


def _fit_gaussians(frames: Frames, scatter: Floats, labels: Integers) -> tuple[Floats, Floats]:
    """Weights and biases of each phone's log-likelihood, up to a term that all phones share."""
    one_hot = np.eye(CODE_COUNT, dtype=np.float32)[labels]
    counts = one_hot.sum(axis=0)
    means = one_hot.T @ frames / np.maximum(counts, 1)[:, None]
    within = (scatter - (means.T * counts) @ means) / len(frames)
    within += 0.05 * np.median(np.diag(within)) * np.eye(len(within), dtype=np.float32)
    weights = np.linalg.solve(within, means.T)
    return weights, -0.5 * np.sum(means.T * weights, axis=0)


def _align(scores: Frames, words: list[list[list[int]]]) -> PhoneSegmentation | None:
    timed = align_frames(scores, words)
    if timed is None:
        return None
    chosen = [pronunciations[word.variant] for pronunciations, word in zip(words, timed, strict=True)]
    return PhoneSegmentation(chosen, [word.edges for word in timed], len(scores))
