"""How well pronunciations fit the sound of a word, summed over all CTC paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.acoustic.codes import BLANK, CODE_COUNT
from engine.arrays import Floats, Frames, Integers
from engine.variants.phone_warping import PhoneCodes

_LOG_PROBABILITY_FLOOR = -14.0
"""A floor on a frame's log-probability, so that one sound that nothing explains does not decide all."""
_UNDERFLOW = 1e-300


@dataclass(frozen=True)
class WordPosteriors:
    """The recogniser's `spikes` for a word and the phones `before` and `after` it, which may be `BLANK`.

    With its neighbours there, a sound that two words share, as in “miss Sadie”, is not lost to either.
    """

    spikes: Frames
    before: int = BLANK
    after: int = BLANK

    @property
    def probabilities(self) -> Frames:
        probabilities: Frames = np.exp(np.maximum(self.spikes, _LOG_PROBABILITY_FLOOR), dtype=np.float32)
        return probabilities


@dataclass(frozen=True)
class WordPosteriorBatch:
    """Many excerpts end to end, so that one call scores a pronunciation on them all."""

    probabilities: Frames
    starts: Integers
    contexts: Integers

    @classmethod
    def of(cls, excerpts: Sequence[WordPosteriors]) -> Self:
        return cls(
            np.concatenate([each.probabilities for each in excerpts]),
            np.cumsum([0, *(len(each.spikes) for each in excerpts)]),
            np.array([(each.before, each.after) for each in excerpts]),
        )

    def fit(self, codes: PhoneCodes) -> Floats:
        """The log-likelihood of each excerpt."""
        fits: Floats = _ctc_forward(self.probabilities, self.starts, self.contexts, np.array(codes, np.int64))
        return fits


def lattice_log_likelihood(excerpt: WordPosteriors, slots: Floats) -> float:
    """The log-likelihood of a whole set of pronunciations, each weighted by the product of its choices.

    `slots` is (slots, codes): the weight of each phone in that place, and in column `BLANK` of none.
    """
    before, after = np.eye(CODE_COUNT, dtype=np.float32)[[excerpt.before, excerpt.after]]
    return float(_lattice_forward(excerpt.probabilities, np.vstack([before, slots, after])))


@njit(cache=True, nogil=True)
def _ctc_forward(probabilities: Frames, starts: Integers, contexts: Integers, codes: Integers) -> Floats:
    fits = np.empty(len(contexts), np.float32)
    phones = np.empty(len(codes) + 2, np.int64)
    phones[1:-1] = codes
    inside, behind = np.empty(len(phones) + 1), np.empty(len(phones) + 1)
    for index in range(len(contexts)):
        phones[0], phones[-1] = contexts[index]
        first, last = int(phones[0] == BLANK), len(phones) - int(phones[-1] == BLANK)
        # State n + 1 is in phone n, or in the blanks behind it.
        inside[:], behind[:] = 0, 0
        behind[first] = 1
        for frame in range(starts[index], starts[index + 1]):
            blank = probabilities[frame, BLANK]
            for state in range(last, first, -1):
                behind[state] = (behind[state] + inside[state]) * blank
                entering = inside[state - 1] + behind[state - 1]
                inside[state] = (inside[state] + entering) * probabilities[frame, phones[state - 1]]
            behind[first] *= blank
        fits[index] = np.log(inside[last] + behind[last] + _UNDERFLOW)
    return fits


@njit(cache=True, nogil=True)
def _lattice_forward(probabilities: Frames, slots: Floats) -> float:
    inside: NDArray[np.float64] = np.zeros(slots.shape)
    behind, waiting = np.zeros(len(slots)), 1.0
    for frame in probabilities:
        entering = waiting
        waiting *= frame[BLANK]
        for slot in range(len(slots)):
            done = inside[slot].sum() + behind[slot]
            behind[slot] = done * frame[BLANK]
            for code in range(1, CODE_COUNT):
                inside[slot, code] = (inside[slot, code] + entering * slots[slot, code]) * frame[code]
            entering = done + entering * slots[slot, BLANK]
    for slot in range(len(slots)):
        waiting = inside[slot].sum() + behind[slot] + waiting * slots[slot, BLANK]
    return float(np.log(waiting + _UNDERFLOW))
