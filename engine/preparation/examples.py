"""Data augmentation for the word checks: synthetic voices and perturbed copies of the references."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Samples
from engine.audio.augmentation import add_noise, change_speed
from engine.audio.playback import slow_down
from engine.audio.timebase import frame_count
from engine.preparation.segmented import SegmentedRecording
from engine.preparation.segmenter import ReferenceSegmenter
from engine.scoring.exemplars import ENOUGH_SPEAKERS, ExampleReading

_AUGMENTATIONS: tuple[Callable[[Samples], Samples], ...] = (
    lambda samples: change_speed(samples, 114),
    lambda samples: change_speed(samples, 88),
    lambda samples: add_noise(samples, np.random.default_rng(0), below_db=18, slope=1),
    lambda samples: slow_down(samples, 1.3),
)
"""Speed perturbation up and down (a shorter and a longer vocal tract), noise, and time stretching."""
MAX_ADDED_EXAMPLES = len(_AUGMENTATIONS) + 4
"""The perturbed copies, two Piper voices and two eSpeak NG voices."""


def example_of(reading: SegmentedRecording, speaker: str, *, good: bool = True) -> ExampleReading:
    return ExampleReading(
        features=reading.features,
        words=reading.segmentation.spans(),
        speaker=speaker,
        good=good,
        origin=reading.origin,
    )


def augmented_examples(
    good: Sequence[SegmentedRecording], segmenter: ReferenceSegmenter, encoder: Encoder
) -> Iterator[ExampleReading]:
    """The good references and, with fewer than `ENOUGH_SPEAKERS`, synthetic voices and perturbed copies."""
    speaker_count = [(reading, f"reference {number}") for number, reading in enumerate(good)]
    for reading, speaker in speaker_count:
        yield example_of(reading, speaker)
    if len(speaker_count) >= ENOUGH_SPEAKERS:
        return
    voices = []
    for number, reading in enumerate(segmenter.synthetic_readings()):
        voices.append((reading, f"voice {number}"))
        yield example_of(*voices[-1])
    for change, (reading, speaker) in zip(_AUGMENTATIONS, cycle(speaker_count or voices)):
        yield _augmented_example(reading, speaker, change(reading.features.samples), encoder)


def _augmented_example(
    reading: SegmentedRecording, speaker: str, samples: Samples, encoder: Encoder
) -> ExampleReading:
    segmentation = reading.segmentation.stretched(
        len(samples) / len(reading.features.samples), frame_count(len(samples))
    )
    utterance = UtteranceFeatures.of(samples, encoder)
    return ExampleReading(
        features=utterance, words=segmentation.spans(), speaker=speaker, origin=reading.origin, altered=True
    )
