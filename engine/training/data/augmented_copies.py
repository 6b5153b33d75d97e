"""Altered copies of the training takes: other speeds, rooms and lengths."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from engine.audio.augmentation import change_speed, random_channel
from engine.audio.timebase import FRAME_SAMPLES, frame_count
from engine.training.data.flat_start import PhoneSegmentation
from engine.training.data.utterances import FeatureCache, Utterance

_CUTTING_PAUSE_FRAMES = 8
_MARGIN_FRAMES = 15
_PEAK = 0.9


def augmented_copies(
    take: Utterance, transcript: PhoneSegmentation, cache: FeatureCache, rng: Generator
) -> Iterator[tuple[Utterance, PhoneSegmentation]]:
    """The take once more. Unmarked speech is cut at its pauses, into phrases as short as a lesson's."""
    samples, words = take.samples(), take.script().words
    starts, ends = ([int(edges[side]) for edges in transcript.edges] for side in (0, -1))
    pauses = [
        index for index in range(1, len(words)) if starts[index] - ends[index - 1] >= _CUTTING_PAUSE_FRAMES
    ]
    for first, last in pairwise([0, *([] if take.is_learner else pauses), len(words)]):
        start = max(starts[first] - _MARGIN_FRAMES, ends[first - 1] + 2) if first else 0
        end = (
            min(ends[last - 1] + _MARGIN_FRAMES, starts[last] - 2) if last < len(words) else transcript.frames
        )
        # Learners keep closer to their own speed, which the experts' marks for fluency depend on.
        percent = int(rng.integers(92, 109) if take.is_learner else rng.integers(85, 121))
        sound = random_channel(
            change_speed(samples[start * FRAME_SAMPLES : end * FRAME_SAMPLES], percent), rng
        )
        sound *= _PEAK / np.abs(sound).max()
        frames = frame_count(len(sound))
        edges = [
            np.minimum(np.rint((word - start) * 100 / percent).astype(np.int64), frames)
            for word in transcript.edges[first:last]
        ]
        row = replace(take.row, text=" ".join(word.text for word in words[first:last]))
        copy = replace(take, row=row, stem=cache.store(sound), altered=True)
        yield copy, PhoneSegmentation(transcript.words[first:last], edges, frames)
