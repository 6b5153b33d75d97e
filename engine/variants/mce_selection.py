"""Chooses among candidates by minimum classification error (Adde 2013, sections 3.6.4 and 7.1)."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import expit, logsumexp

from engine.arrays import Flags, Floats
from engine.variants.ctc_likelihood import WordPosteriorBatch
from engine.variants.phone_warping import PhoneCodes
from engine.variants.word_segment import WordSegment

Lexicon: TypeAlias = Mapping[str, Sequence[PhoneCodes]]

MOST_LEARNED = 2
"""For one word, after Ge's third pruning."""
_MAX_DEPTH = 4
"""Adde's L: how many variants the search may give a word before that pruning."""
_N_BEST = 20
"""The length of the N-best list."""
_SHARPNESS = 4.0
"""Adde's η. At this value the best rival all but decides."""
_LEAST_CORRECTION = 0.5
"""In errors. The smooth loss never stops falling, so a variant must put right about one saying."""
_TIE = 0.2
"""In errors. Candidates that are this near the least loss do as well, and the likelier of them is taken."""


class _VariantSearchNode(NamedTuple):
    """The heap takes the least first, so `priority` is minus the evaluation function."""

    priority: float
    word: str
    codes: PhoneCodes


def pool_candidates(found: Iterable[Sequence[PhoneCodes]]) -> list[PhoneCodes]:
    """The candidates of a word's sayings, the likeliest first: those that came high, and often."""
    votes = defaultdict[PhoneCodes, float](float)
    for candidates in found:
        for rank, codes in enumerate(candidates, start=1):
            votes[codes] += 1 / rank
    return sorted(votes, key=lambda codes: -votes[codes])


def select_variants(
    lexicon: Lexicon, sayings: Sequence[WordSegment], pools: Lexicon, *, guesses: Collection[str]
) -> dict[str, list[PhoneCodes]]:
    """For each word of `pools`, the candidates to have, the best first.

    They join what `lexicon` lists, except in `guesses`, where they take its place. The other words of
    `lexicon` are competitors, and their `sayings` must not suffer.
    """
    trial = _GrowingLexicon(lexicon, sayings)
    for word in pools:
        if word in guesses:
            trial.start_afresh(word, [*pools[word], *lexicon[word]])
    stack = [node for word in pools if (node := trial.best_addition(word, pools[word]))]
    heapq.heapify(stack)
    while stack:
        _, word, codes = heapq.heappop(stack)
        if trial.is_safe(word, codes):  # Other words have gained variants since it was put on the stack.
            trial.add(word, codes)
        if following := trial.best_addition(word, pools[word]):
            heapq.heappush(stack, following)
    return {word: trial.strongest(word) for word in pools}


class _GrowingLexicon:
    """A lexicon that grows, with every saying's score for every word."""

    def __init__(self, lexicon: Lexicon, sayings: Sequence[WordSegment]) -> None:
        self._fit = cache(WordPosteriorBatch.of([saying.excerpt for saying in sayings]).fit)
        self._columns = {word: column for column, word in enumerate(lexicon)}
        self._listed = {word: list(listed) for word, listed in lexicon.items()}
        self._learned: dict[str, list[PhoneCodes]] = {word: [] for word in lexicon}
        self._truth = np.array([self._columns[saying.word] for saying in sayings])
        # The last column is one more rival: that none of the words fits, so that this one is marked wrong.
        bars = [saying.bar for saying in sayings]
        self._scores = np.column_stack([*(self._best_fit(each) for each in lexicon.values()), bars])

    def start_afresh(self, word: str, pool: Sequence[PhoneCodes]) -> None:
        """Put the one candidate with the least loss in the guess's place (section 7.1.3, step 1)."""
        guess = self._listed[word]
        ranked = self._ranked(word, pool, np.full(self._own(word).sum(), -np.inf, np.float32))
        best = next(codes for _, codes in ranked if codes in guess or self.is_safe(word, codes))
        self._listed[word] = []
        self.add(word, best)

    def add(self, word: str, codes: PhoneCodes) -> None:
        self._learned[word].append(codes)
        self._scores[:, self._columns[word]] = self._best_fit(self._listed[word] + self._learned[word])

    def best_addition(self, word: str, pool: Sequence[PhoneCodes]) -> _VariantSearchNode | None:
        """The safe candidate that corrects most, or None where the word has reached a goal node."""
        depth = len(self._learned[word]) + 1
        scores = self._scores[self._own(word), self._columns[word]]
        loss = _mce_loss(scores, self._rivals(word))
        for left, codes in self._ranked(word, pool, scores) if depth <= _MAX_DEPTH else ():
            if (loss - left) * len(scores) >= _LEAST_CORRECTION and self.is_safe(word, codes):
                return _VariantSearchNode(
                    -((_MAX_DEPTH - depth) * (loss - left) + left), word, codes
                )  # eq. 7.7
        return None

    def is_safe(self, word: str, codes: PhoneCodes) -> bool:
        """Ge's second pruning (eq. 4.16), made strict: no other word has it, or loses a saying to it."""
        others = (other for other in self._columns if other != word)
        if any(codes in self._listed[other] or codes in self._learned[other] for other in others):
            return False
        right = self._scores[np.arange(len(self._truth)), self._truth]
        taken = ~self._own(word) & (self._fit(codes) > right)
        return not (right[taken] >= self._scores[taken, :-1].max(axis=1)).any()

    def strongest(self, word: str) -> list[PhoneCodes]:
        """Ge's third pruning (eq. 4.17): confidence counts for a variant where it wins, else against."""
        own = self._own(word)
        others = self._others(word)[:, :-1].max(axis=1, initial=-np.inf)

        def weight(codes: PhoneCodes) -> float:
            fits = self._fit(codes)[own]
            return float(np.mean(np.where(fits > others, 1, -1) * expit(fits - self._scores[own, -1])))

        return sorted(self._learned[word], key=weight, reverse=True)[:MOST_LEARNED]

    def _ranked(
        self, word: str, pool: Sequence[PhoneCodes], scores: Floats
    ) -> list[tuple[float, PhoneCodes]]:
        """Each candidate with the loss that is left when it joins the word's `scores`, the least first."""
        own, rivals = self._own(word), self._rivals(word)
        losses = [(_mce_loss(np.maximum(scores, self._fit(codes)[own]), rivals), codes) for codes in pool]
        tied = min((loss for loss, _ in losses), default=0) + _TIE / len(scores)
        return sorted(losses, key=lambda each: max(each[0], tied))

    def _best_fit(self, pronunciations: Sequence[PhoneCodes]) -> Floats:
        best: Floats = np.max([self._fit(codes) for codes in pronunciations], axis=0)
        return best

    def _own(self, word: str) -> Flags:
        own: Flags = self._truth == self._columns[word]
        return own

    def _others(self, word: str) -> Floats:
        others: Floats = np.delete(self._scores[self._own(word)], self._columns[word], axis=1)
        return others

    def _rivals(self, word: str) -> Floats:
        """For each of the word's sayings, the soft maximum of the other words' scores (eq. 3.6)."""
        best = np.sort(self._others(word), axis=1)[:, -_N_BEST:]
        rivals: Floats = (logsumexp(_SHARPNESS * best, axis=1) - np.log(best.shape[1])) / _SHARPNESS
        return rivals


def _mce_loss(scores: Floats, rivals: Floats) -> float:
    """The expected share of errors (eqs. 3.5 and 3.7)."""
    return float(expit(rivals - scores).mean())
