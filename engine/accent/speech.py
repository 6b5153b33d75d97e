"""One speaker's recordings, pooled into what the classifiers look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.accent.space import PhoneSpace, members_of
from engine.accent.trace import CONSONANT, KINDS, VOWEL, Trace
from engine.acoustic.codes import BLANK
from engine.arrays import Floats, Frames, Integers
from engine.audio.clock import to_seconds
from engine.result import Seconds

_RELEVANCE_FRAMES = 4
"""A phone with this many frames counts half."""


@dataclass(frozen=True, eq=False)
class Speech:
    """`traces` is not empty, and all were made in `space`. Nothing here depends on knowing their texts."""

    traces: Sequence[Trace]
    space: PhoneSpace

    @cached_property
    def codes(self) -> Integers:
        """The nearest phone to each frame that is not silence."""
        return self._all_codes[self._all_codes != BLANK]

    @property
    def seconds(self) -> Seconds:
        return to_seconds(len(self.codes))

    @cached_property
    def departures(self) -> Floats:
        """(2, features): the mean departure of the vowels and of the consonants from their usual frames."""
        counts = np.array([np.bincount(KINDS[each.codes], minlength=3) for each in self.traces])
        weights = counts[:, [VOWEL, CONSONANT], None].astype(np.float32)
        totals = (weights * np.stack([each.departures for each in self.traces])).sum(axis=0)
        departures: Floats = totals / weights.sum(axis=0).clip(1)
        return departures

    @cached_property
    def shifts(self) -> Floats:
        """(codes, dimensions): how far each phone lies from its usual place, beyond what all of them do."""
        moved = np.concatenate([each.frames - self.space.centres[each.states] for each in self.traces])
        members = members_of(self._all_codes)
        sums, counts = members @ moved, members.sum(axis=1, keepdims=True)
        shifts: Floats = (sums - counts * sums.sum(axis=0) / max(counts.sum(), 1)) / (
            counts + _RELEVANCE_FRAMES
        )
        return shifts

    @cached_property
    def cepstra(self) -> Frames:
        """Ge's 39 features for each of `codes`: the cepstra, and their first and second differences."""
        return np.concatenate([_with_differences(each.cepstra) for each in self.traces])[
            self._all_codes != BLANK
        ]

    @cached_property
    def _all_codes(self) -> Integers:
        return np.concatenate([each.codes for each in self.traces])


def _with_differences(cepstra: Frames) -> Frames:
    padded = np.pad(cepstra, ((1, 1), (0, 0)), mode="edge")
    before, after = padded[:-2], padded[2:]
    # Both differences vary about as much as the cepstra once they are scaled like this.
    return np.concatenate([cepstra, after - before, 0.75 * (after - 2 * cepstra + before)], axis=1)
