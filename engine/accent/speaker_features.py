"""One speaker's recordings, pooled into what the classifiers look at."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.accent.features import AccentFeatures
from engine.acoustic.codes import BLANK
from engine.arrays import Flags, Floats, Frames, Integers
from engine.audio.timebase import to_seconds
from engine.result import Seconds


@dataclass(frozen=True, eq=False)
class SpeakerFeatures:
    """`traces` is not empty, and all were made in one space. Nothing here depends on knowing their texts."""

    traces: Sequence[AccentFeatures]

    @cached_property
    def codes(self) -> Integers:
        """The nearest phone to each frame that is not silence."""
        return self._all_codes[self._sounding]

    @property
    def seconds(self) -> Seconds:
        return to_seconds(len(self.codes))

    @cached_property
    def departure(self) -> Floats:
        """The recordings' departures, each weighed by its speech."""
        weights = np.array([np.count_nonzero(each.codes) for each in self.traces], np.float32)
        departure: Floats = (
            weights @ np.stack([each.departure for each in self.traces]) / max(weights.sum(), 1)
        )
        return departure

    @cached_property
    def cepstra(self) -> Frames:
        """Ge's 39 features for each of `codes`: the cepstra, and their first and second differences."""
        return np.concatenate([_with_deltas(each.cepstra) for each in self.traces])[self._sounding]

    @cached_property
    def _sounding(self) -> Flags:
        return np.not_equal(self._all_codes, BLANK)

    @cached_property
    def _all_codes(self) -> Integers:
        return np.concatenate([each.codes for each in self.traces])


def _with_deltas(cepstra: Frames) -> Frames:
    padded = np.pad(cepstra, ((1, 1), (0, 0)), mode="edge")
    before, after = padded[:-2], padded[2:]
    # Both differences vary about as much as the cepstra once they are scaled like this.
    return np.concatenate([cepstra, after - before, 0.75 * (after - 2 * cepstra + before)], axis=1)
