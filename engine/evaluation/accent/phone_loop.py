"""A GMM-HMM phone loop recogniser with a phone bigram, for measuring a phone set's error rate."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numba import njit

from engine.accent.features import BROAD_CLASS_COUNT, BROAD_CLASSES, PAUSE, AccentFeatures
from engine.accent.gmm import DiagonalGmm, GmmBank
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_space import STATES
from engine.acoustic.codes import BLANK, CODE_COUNT
from engine.arrays import Floats, Frames, Integers

_SILENCE_COMPONENTS = 16
_ACOUSTIC_WEIGHT = 0.2
"""The acoustic scale, which offsets the correlation of neighbouring frames.

It was tuned with the plain phone set on the train part.
"""
_IMPOSSIBLE = -1e30


class PhoneLoop:
    """A free phone recogniser whose nodes are units in a left and a right broad-class context.

    An in-between unit is output as its expected phone. The silence model and the bigram are estimated from
    `utterances`.
    """

    def __init__(self, phone_set: PhoneSet, utterances: Sequence[AccentFeatures]) -> None:
        self._mixtures = phone_set.mixtures, GmmBank.of([_fit_silence(utterances)])
        self._bigram = _fit_bigram(utterances)
        units, before, after = np.indices(phone_set.models.shape).reshape(3, -1)
        codes, counts = phone_set.units[units, 0], phone_set.counts.ravel()
        # P(unit | phone, context), smoothed towards P(unit | phone).
        overall = np.bincount(units, counts)[units] / np.bincount(codes, counts)[codes]
        contexts = (codes * BROAD_CLASS_COUNT + before) * BROAD_CLASS_COUNT + after
        shares = (counts + overall) / (np.bincount(contexts, counts)[contexts] + 1)
        pauses = np.indices((1, BROAD_CLASS_COUNT, BROAD_CLASS_COUNT)).reshape(3, -1)
        self._nodes = np.concatenate([np.stack([codes, before, after]), pauses], axis=1).T.copy()
        self._log_priors = np.log(np.append(shares, np.ones(BROAD_CLASS_COUNT**2))).astype(np.float32)
        silence_columns = np.full((BROAD_CLASS_COUNT**2, STATES), len(phone_set.mixtures.sizes))
        self._columns = np.concatenate(
            [STATES * phone_set.models.reshape(-1, 1) + np.arange(STATES), silence_columns]
        )

    def recognise(self, frames: Frames) -> list[int]:
        """The best sequence of phone codes for (frames, dimensions) features, without silences."""
        scores = np.concatenate([each.log_likelihoods(frames) for each in self._mixtures], axis=1)
        codes = _token_passing(
            _ACOUSTIC_WEIGHT * scores,
            self._nodes,
            self._columns,
            self._log_priors,
            self._bigram,
            BROAD_CLASSES,
        )
        return [code for code in codes if code != BLANK]


def _fit_silence(utterances: Sequence[AccentFeatures]) -> DiagonalGmm:
    """A GMM of the frames before each utterance's first phone and after its last."""
    ends = [
        np.delete(each.frames, np.s_[each.tokens[0].start : each.tokens[-1].end], 0) for each in utterances
    ]
    return DiagonalGmm.fit(np.concatenate(ends)[::4], _SILENCE_COMPONENTS)


def _fit_bigram(utterances: Sequence[AccentFeatures]) -> Floats:
    """(previous, next) phone log-probabilities, with add-half smoothing."""
    counts = np.full((CODE_COUNT, CODE_COUNT), 0.5, np.float32)
    for features in utterances:
        codes = [BLANK]
        for token in features.tokens:
            codes += [token.expected, BLANK] if token.after == PAUSE else [token.expected]
        for pair in pairwise(codes):
            counts[pair] += 1
    bigram: Floats = np.log(counts / counts.sum(axis=1, keepdims=True))
    return bigram


@njit(cache=True, nogil=True)
def _token_passing(
    scores: Floats, nodes: Integers, columns: Integers, log_priors: Floats, bigram: Floats, kinds: Integers
) -> list[int]:
    """Viterbi decoding by token passing. Returns the best sequence of phone codes.

    `scores` is (frames, GMMs). `nodes` has rows of (code, left class, right class), and `columns` gives the
    GMM of each of a node's states. The middle state may be skipped. `kinds` maps a code to its broad class. A
    link packs a frame, the phone that ended there and its right class into one integer.
    """
    per_frame = CODE_COUNT * BROAD_CLASS_COUNT
    totals, links = np.full(columns.shape, _IMPOSSIBLE), np.full(columns.shape, -1)
    backpointers = np.full(len(scores) * per_frame, -1)
    ended = np.full((CODE_COUNT, BROAD_CLASS_COUNT), _IMPOSSIBLE)
    ended[BLANK] = 0
    for frame in range(len(scores)):
        entries, sources = np.full(ended.shape, _IMPOSSIBLE), np.full(ended.shape, -1)
        for last in range(CODE_COUNT):
            for code in range(CODE_COUNT):
                if ended[last, kinds[code]] + bigram[last, code] > entries[code, kinds[last]]:
                    entries[code, kinds[last]] = ended[last, kinds[code]] + bigram[last, code]
                    sources[code, kinds[last]] = (
                        (frame - 1) * per_frame + last * BROAD_CLASS_COUNT + kinds[code]
                    )
        ended[:] = _IMPOSSIBLE
        for node in range(len(nodes)):
            code, before, after = nodes[node, 0], nodes[node, 1], nodes[node, 2]
            for state in range(STATES - 1, -1, -1):
                best, link = totals[node, state], links[node, state]
                for source in range(state):
                    if totals[node, source] > best:
                        best, link = totals[node, source], links[node, source]
                if state == 0 and entries[code, before] + log_priors[node] > best:
                    best, link = entries[code, before] + log_priors[node], sources[code, before]
                totals[node, state], links[node, state] = best + scores[frame, columns[node, state]], link
            if totals[node, STATES - 1] > ended[code, after]:
                ended[code, after] = totals[node, STATES - 1]
                backpointers[frame * per_frame + code * BROAD_CLASS_COUNT + after] = links[node, STATES - 1]
    link = (len(scores) - 1) * per_frame + int(ended[:, PAUSE].argmax()) * BROAD_CLASS_COUNT + PAUSE
    codes = []
    while link >= 0:
        codes.append(link % per_frame // BROAD_CLASS_COUNT)
        link = backpointers[link]
    return codes[::-1]
