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
from engine.preparation.segmented import SegmentedRecording, for_word_checks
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


def example_of(reading: SegmentedRecording, speaker: str, *, good: bool = True) -> list[ExampleReading]:
    """The reading as an example, or none if it is too long."""
    if reading.features is None:
        return []
    words = reading.template.segmentation.spans()
    return [
        ExampleReading(
            features=reading.features, words=words, speaker=speaker, good=good, origin=reading.origin
        )
    ]


def augmented_examples(
    good: Sequence[SegmentedRecording], segmenter: ReferenceSegmenter, encoder: Encoder
) -> Iterator[ExampleReading]:
    """The good references and, with fewer than `ENOUGH_SPEAKERS`, synthetic voices and perturbed copies."""
    people = [(reading, f"reference {number}") for number, reading in enumerate(good)]
    for reading, speaker in people:
        yield from example_of(reading, speaker)
    if len(people) >= ENOUGH_SPEAKERS:
        return
    voices = []
    for number, reading in enumerate(segmenter.synthetic_readings()):
        voices.append((reading, f"voice {number}"))
        yield from example_of(*voices[-1])
    for change, (reading, speaker) in zip(_AUGMENTATIONS, cycle(people or voices)):
        if reading.features:
            samples = change(reading.features.samples)
            segmentation = reading.template.segmentation.stretched(
                len(samples) / len(reading.features.samples), frame_count(len(samples))
            )
            yield ExampleReading(
                features=for_word_checks(UtteranceFeatures.of(samples, encoder)),
                words=segmentation.spans(),
                speaker=speaker,
                origin=reading.origin,
                altered=True,
            )
