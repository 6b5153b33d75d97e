"""CTC log-likelihoods of pronunciations and pronunciation lattices, by the forward algorithm."""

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
"""Keeps a single frame that no phone explains from dominating the likelihood."""
_UNDERFLOW = 1e-300


@dataclass(frozen=True)
class WordPosteriors:
    """The CTC log-posteriors of one word, `spikes` (frames, codes), with a phone of context on each side.

    `before` and `after` are the context phones, or `BLANK` for none. With them, a phone that two words share,
    as in “miss Sadie”, is not lost to either.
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
    """Several words' posteriors concatenated, so that one call scores a pronunciation on all.

    Word n has the frames from `starts[n]` to `starts[n + 1]`, and the context phones `contexts[n]`.
    """

    probabilities: Frames
    starts: Integers
    contexts: Integers

    @classmethod
    def of(cls, words: Sequence[WordPosteriors]) -> Self:
        return cls(
            np.concatenate([each.probabilities for each in words]),
            np.cumsum([0, *(len(each.spikes) for each in words)]),
            np.array([(each.before, each.after) for each in words]),
        )

    def log_likelihoods(self, codes: PhoneCodes) -> Floats:
        """The CTC log-likelihood of a pronunciation for each word: (words,)."""
        likelihoods: Floats = _ctc_forward(
            self.probabilities, self.starts, self.contexts, np.array(codes, np.int64)
        )
        return likelihoods


def lattice_log_likelihood(excerpt: WordPosteriors, slots: Floats) -> float:
    """The CTC log-likelihood of a confusion network, summed over its weighted paths.

    `slots` is (slots, codes): the weight of each phone in that slot, with the weight of skipping it in column
    `BLANK`.
    """
    before, after = np.eye(CODE_COUNT, dtype=np.float32)[[excerpt.before, excerpt.after]]
    return float(_lattice_forward(excerpt.probabilities, np.vstack([before, slots, after])))


@njit(cache=True, nogil=True)
def _ctc_forward(probabilities: Frames, starts: Integers, contexts: Integers, codes: Integers) -> Floats:
    likelihoods = np.empty(len(contexts), np.float32)
    phones = np.empty(len(codes) + 2, np.int64)
    phones[1:-1] = codes
    in_phone, in_blank = np.empty(len(phones) + 1), np.empty(len(phones) + 1)
    for index in range(len(contexts)):
        phones[0], phones[-1] = contexts[index]
        first, last = int(phones[0] == BLANK), len(phones) - int(phones[-1] == BLANK)
        # State n + 1 is in phone n, or in the blanks after it.
        in_phone[:], in_blank[:] = 0, 0
        in_blank[first] = 1
        for frame in range(starts[index], starts[index + 1]):
            blank = probabilities[frame, BLANK]
            for state in range(last, first, -1):
                in_blank[state] = (in_blank[state] + in_phone[state]) * blank
                entering = in_phone[state - 1] + in_blank[state - 1]
                in_phone[state] = (in_phone[state] + entering) * probabilities[frame, phones[state - 1]]
            in_blank[first] *= blank
        likelihoods[index] = np.log(in_phone[last] + in_blank[last] + _UNDERFLOW)
    return likelihoods


@njit(cache=True, nogil=True)
def _lattice_forward(probabilities: Frames, slots: Floats) -> float:
    in_phone: NDArray[np.float64] = np.zeros(slots.shape)
    in_blank, leading_blank = np.zeros(len(slots)), 1.0
    for frame in probabilities:
        entering = leading_blank
        leading_blank *= frame[BLANK]
        for slot in range(len(slots)):
            done = in_phone[slot].sum() + in_blank[slot]
            in_blank[slot] = done * frame[BLANK]
            for code in range(1, CODE_COUNT):
                in_phone[slot, code] = (in_phone[slot, code] + entering * slots[slot, code]) * frame[code]
            entering = done + entering * slots[slot, BLANK]
    for slot in range(len(slots)):
        leading_blank = in_phone[slot].sum() + in_blank[slot] + leading_blank * slots[slot, BLANK]
    return float(np.log(leading_blank + _UNDERFLOW))
