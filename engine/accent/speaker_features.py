"""One speaker's accent features, pooled over recordings as input to the classifiers."""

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
    """Text-independent features of one or more recordings, all from the same `PhoneSpace` version."""

    utterances: Sequence[AccentFeatures]

    @cached_property
    def codes(self) -> Integers:
        """The nearest phone code of each speech frame: (frames,)."""
        return self._all_codes[self._is_speech]

    @property
    def seconds(self) -> Seconds:
        """The duration of the speech, without pauses."""
        return to_seconds(len(self.codes))

    @cached_property
    def departure(self) -> Floats:
        """The recordings' mean encoder residual, weighted by their speech frames: (features,)."""
        weights = np.array([np.count_nonzero(each.codes) for each in self.utterances], np.float32)
        departure: Floats = (
            weights @ np.stack([each.departure for each in self.utterances]) / max(weights.sum(), 1)
        )
        return departure

    @cached_property
    def cepstra(self) -> Frames:
        """MFCCs with deltas and delta-deltas for each speech frame: (frames, 39)."""
        return np.concatenate([_with_deltas(each.cepstra) for each in self.utterances])[self._is_speech]

    @cached_property
    def _is_speech(self) -> Flags:
        return np.not_equal(self._all_codes, BLANK)

    @cached_property
    def _all_codes(self) -> Integers:
        return np.concatenate([each.codes for each in self.utterances])


def _with_deltas(cepstra: Frames) -> Frames:
    padded = np.pad(cepstra, ((1, 1), (0, 0)), mode="edge")
    before, after = padded[:-2], padded[2:]
    # Both differences vary about as much as the cepstra once they are scaled like this.
    return np.concatenate([cepstra, after - before, 0.75 * (after - 2 * cepstra + before)], axis=1)
