"""Fills out an item's examples from few references, with synthetic voices and altered copies."""

from collections.abc import Callable, Iterator, Sequence
from itertools import cycle

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.acoustic.hearing import Hearing
from engine.arrays import Samples
from engine.audio.augmentation import add_noise, change_speed
from engine.audio.playback import slow_down
from engine.audio.timebase import frame_count
from engine.reference.locator import Locator
from engine.reference.reading import Reading
from engine.scoring.examples import ENOUGH_SPEAKERS, Example

_CHANGES: tuple[Callable[[Samples], Samples], ...] = (
    lambda samples: change_speed(samples, 114),
    lambda samples: change_speed(samples, 88),
    lambda samples: add_noise(samples, np.random.default_rng(0), below_db=18, slope=1),
    lambda samples: slow_down(samples, 1.3),
)
"""A shorter vocal tract, a longer one, noise, and a slower speed."""
MOST_ADDED = len(_CHANGES) + 4
"""The copies, two Piper voices and two of eSpeak NG's."""


def example_of(reading: Reading, speaker: str, *, good: bool = True) -> Example:
    return Example(
        hearing=reading.hearing,
        words=reading.timing.spans(),
        speaker=speaker,
        good=good,
        origin=reading.origin,
    )


def fill_out(good: Sequence[Reading], locator: Locator, encoder: Encoder) -> Iterator[Example]:
    """The good readings, and while they are few, altered copies of them and the synthetic voices."""
    people = [(reading, f"reference {number}") for number, reading in enumerate(good)]
    for reading, speaker in people:
        yield example_of(reading, speaker)
    if len(people) >= ENOUGH_SPEAKERS:
        return
    voices = []
    for number, reading in enumerate(locator.synthetic_readings()):
        voices.append((reading, f"voice {number}"))
        yield example_of(*voices[-1])
    for change, (reading, speaker) in zip(_CHANGES, cycle(people or voices)):
        yield _altered(reading, speaker, change(reading.hearing.samples), encoder)


def _altered(reading: Reading, speaker: str, samples: Samples, encoder: Encoder) -> Example:
    timing = reading.timing.stretched(len(samples) / len(reading.hearing.samples), frame_count(len(samples)))
    hearing = Hearing.of(samples, encoder)
    return Example(
        hearing=hearing, words=timing.spans(), speaker=speaker, origin=reading.origin, altered=True
    )
