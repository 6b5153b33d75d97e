"""Flat-start Viterbi training, which gives phone boundaries without an existing model.

Each recogniser unit is one Gaussian with a tied covariance, over a low encoder layer that has little context.
The phones start evenly spaced. They are realigned on the shortest utterances, and then on a sample of all.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from engine.acoustic.boundaries import SILENCE, align_frames
from engine.acoustic.units import UNITS
from engine.arrays import Floats, Frames, Integers
from engine.training.data.corpora import seeded_subset
from engine.training.data.utterances import Utterance

_LAYER = 3
_SHORT_ITERATIONS, _MIXED_ITERATIONS = 6, 6
_SHORT_UTTERANCES, _MIXED_UTTERANCES = 1800, 900
_SHORT_WORDS = 8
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
_Gaussians: TypeAlias = tuple[Floats, Floats]


def flat_start_align(utterances: Sequence[Utterance]) -> list[AlignedUtterance]:
    """Segment the utterances. One that has more phones than frames is left out."""
    if not utterances:
        return []
    easy = [each for each in utterances if len(each.script().words) <= _SHORT_WORDS and not each.is_learner]
    short = seeded_subset(easy or utterances, _SHORT_UTTERANCES, lambda each: each.row.id)
    gaussians = _fit(short, None, _SHORT_ITERATIONS)
    mixed = seeded_subset(utterances, _MIXED_UTTERANCES, lambda each: (each.row.id, "mixed"))
    gaussians = _fit([*short[::2], *mixed], gaussians, _MIXED_ITERATIONS)
    logger.info("Timing the phones of %d recordings", len(utterances))
    found = ((each, _align(each, _frames(each), gaussians)) for each in utterances)
    return [(utterance, segmentation) for utterance, segmentation in found if segmentation]


def _fit(utterances: Sequence[Utterance], gaussians: _Gaussians | None, iterations: int) -> _Gaussians:
    clips = [_frames(each) for each in utterances]
    stacked = np.concatenate(clips)
    scatter = stacked.T @ stacked
    for _ in range(iterations):
        labels = []
        for utterance, clip in zip(utterances, clips, strict=True):
            found = _align(utterance, clip, gaussians) if gaussians else None
            codes = (
                found.frame_values(found.words, SILENCE) if found else _evenly_spaced(utterance, len(clip))
            )
            labels.append(utterance.inventory.main_units[codes])
        gaussians = _fit_gaussians(stacked, scatter, np.concatenate(labels))
    assert gaussians is not None
    return gaussians


def _frames(utterance: Utterance) -> Frames:
    return utterance.layer(_LAYER).astype(np.float32)


def _evenly_spaced(utterance: Utterance, frames: int) -> Integers:
    words = utterance.script().words
    phones = np.concatenate([utterance.inventory.to_codes(word.pronunciations[0].phones) for word in words])
    margin = min(_MARGIN_FRAMES, frames // 4)
    inside = frames - 2 * margin
    return np.pad(phones[np.arange(inside) * len(phones) // inside], margin, constant_values=SILENCE)


def _fit_gaussians(frames: Frames, scatter: Floats, labels: Integers) -> _Gaussians:
    """Weights and biases of each unit's log-likelihood, up to a term that all share.

    A unit with no frames takes the mean of speech, so that it can claim some in the next round.
    """
    one_hot = np.eye(len(UNITS), dtype=np.float32)[labels]
    counts = one_hot.sum(axis=0)
    means = one_hot.T @ frames / np.maximum(counts, 1)[:, None]
    within = (scatter - (means.T * counts) @ means) / len(frames)
    within += 0.05 * np.median(np.diag(within)) * np.eye(len(within), dtype=np.float32)
    means[counts == 0] = np.average(means[1:], axis=0, weights=counts[1:])
    weights = np.linalg.solve(within, means.T)
    return weights, -0.5 * np.sum(means.T * weights, axis=0)


def _align(utterance: Utterance, frames: Frames, gaussians: _Gaussians) -> PhoneSegmentation | None:
    inventory, (weights, biases) = utterance.inventory, gaussians
    words = [
        [inventory.to_codes(each.phones) for each in word.pronunciations] for word in utterance.script().words
    ]
    timed = align_frames(frames @ weights[:, inventory.main_units] + biases[inventory.main_units], words)
    if timed is None:
        return None
    chosen = [variants[word.variant] for variants, word in zip(words, timed, strict=True)]
    return PhoneSegmentation(chosen, [word.edges for word in timed], len(frames))
