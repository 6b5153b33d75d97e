"""Augmented copies of training utterances, with other speeds, channels and lengths."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from engine.audio.augmentation import change_speed, random_channel
from engine.audio.timebase import FRAME_SAMPLES, frame_count
from engine.training.data.flat_start import AlignedUtterance, PhoneSegmentation
from engine.training.data.utterances import FeatureCache, Utterance

_CUTTING_PAUSE_FRAMES = 8
_MARGIN_FRAMES = 15
_PEAK = 0.9


def augmented_copies(
    utterance: Utterance, segmentation: PhoneSegmentation, cache: FeatureCache, rng: Generator
) -> Iterator[AlignedUtterance]:
    """Yield an augmented copy of an utterance, with its phone boundaries rescaled.

    Speech without expert ratings is also cut at its pauses, into phrases as short as a lesson's.
    """
    samples, words = utterance.samples(), utterance.script().words
    starts, ends = ([int(edges[side]) for edges in segmentation.edges] for side in (0, -1))
    pauses = [
        index for index in range(1, len(words)) if starts[index] - ends[index - 1] >= _CUTTING_PAUSE_FRAMES
    ]
    for first, last in pairwise([0, *([] if utterance.is_learner else pauses), len(words)]):
        start = max(starts[first] - _MARGIN_FRAMES, ends[first - 1] + 2) if first else 0
        end = (
            min(ends[last - 1] + _MARGIN_FRAMES, starts[last] - 2)
            if last < len(words)
            else segmentation.frames
        )
        # Learners' speed changes less, because their fluency ratings depend on it.
        percent = int(rng.integers(92, 109) if utterance.is_learner else rng.integers(85, 121))
        changed = random_channel(
            change_speed(samples[start * FRAME_SAMPLES : end * FRAME_SAMPLES], percent), rng
        )
        changed *= _PEAK / np.abs(changed).max()
        frames = frame_count(len(changed))
        edges = [
            np.minimum(np.rint((word - start) * 100 / percent).astype(np.int64), frames)
            for word in segmentation.edges[first:last]
        ]
        row = replace(utterance.row, text=" ".join(word.text for word in words[first:last]))
        copy = replace(utterance, row=row, stem=cache.store(changed), augmented=True)
        yield copy, PhoneSegmentation(segmentation.words[first:last], edges, frames)
