"""Finds each training phone's frames with no model to start from, as a GMM-HMM recogniser would.

Every phone is one Gaussian with a shared covariance, over a low encoder layer that hears little context.
The phones start out evenly spaced and are re-aligned until they settle.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass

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
    """The phone codes of each word as it was read, their edges in frames, and the take's length."""

    words: list[list[int]]
    edges: list[Integers]
    frames: int

    def frame_values(self, values: Sequence[Sequence[int]], fill: int) -> Integers:
        """Spread a value for each phone of each word over that phone's frames."""
        spread = np.full(self.frames, fill)
        for word, edges in zip(values, self.edges, strict=True):
            spread[edges[0] : edges[-1]] = np.repeat(word, np.diff(edges))
        return spread


def flat_start_align(takes: Sequence[Utterance]) -> list[PhoneSegmentation | None]:
    """A transcript for each take, or None where its text has more phones than it has frames."""
    easiest = sorted(takes, key=lambda take: (take.is_learner, take.row.fields.get("seconds", np.inf)))
    fitting = easiest[:_FITTING_UTTERANCES]
    fitting += [take for take in takes if take.is_learner][::8]
    frames = [take.layer(_LAYER).astype(np.float32) for take in fitting]
    readings = [_pronunciation_codes(take) for take in fitting]
    stacked = np.concatenate(frames)
    scatter = stacked.T @ stacked
    labels = [_evenly_spaced(words, len(clip)) for words, clip in zip(readings, frames, strict=True)]
    for _ in range(_ITERATIONS):
        weights, biases = _fit_gaussians(stacked, scatter, np.concatenate(labels))
        for index, (words, clip) in enumerate(zip(readings, frames, strict=True)):
            if transcript := _align(clip @ weights + biases, words):
                labels[index] = transcript.frame_values(transcript.words, SILENCE)
    logger.info("Timing the phones of %d recordings", len(takes))
    return [
        _align(take.layer(_LAYER).astype(np.float32) @ weights + biases, _pronunciation_codes(take))
        for take in takes
    ]


def _pronunciation_codes(take: Utterance) -> list[list[list[int]]]:
    return [[to_codes(reading.phones) for reading in word.pronunciations] for word in take.script().words]


def _evenly_spaced(words: list[list[list[int]]], frames: int) -> Integers:
    phones = np.concatenate([readings[0] for readings in words])
    margin = min(_MARGIN_FRAMES, frames // 4)
    inside = frames - 2 * margin
    return np.pad(phones[np.arange(inside) * len(phones) // inside], margin, constant_values=SILENCE)


def _fit_gaussians(frames: Frames, scatter: Floats, labels: Integers) -> tuple[Floats, Floats]:
    """The linear form of each phone's log-likelihood, up to a term that all phones share."""
    members = np.eye(CODE_COUNT, dtype=np.float32)[labels]
    counts = members.sum(axis=0)
    means = members.T @ frames / np.maximum(counts, 1)[:, None]
    within = (scatter - (means.T * counts) @ means) / len(frames)
    within += 0.05 * np.median(np.diag(within)) * np.eye(len(within), dtype=np.float32)
    weights = np.linalg.solve(within, means.T)
    return weights, -0.5 * np.sum(means.T * weights, axis=0)


def _align(scores: Frames, words: list[list[list[int]]]) -> PhoneSegmentation | None:
    timed = align_frames(scores, words)
    if timed is None:
        return None
    chosen = [readings[word.reading] for readings, word in zip(words, timed, strict=True)]
    return PhoneSegmentation(chosen, [word.edges for word in timed], len(scores))
