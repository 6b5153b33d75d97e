"""Variant selection by minimum classification error, MCE (Adde 2013, sections 3.6.4 and 7.1)."""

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
"""The most new variants that one word keeps after Ge's third pruning."""
_MAX_DEPTH = 4
"""Adde's L: how many variants the search may give a word before that pruning."""
_N_BEST = 20
"""How many competing words enter the misclassification measure."""
_SHARPNESS = 4.0
"""Adde's η. At this value the best competitor dominates the soft maximum."""
_LEAST_CORRECTION = 0.5
"""In expected errors: what a variant must gain to be added, as the smooth loss never stops falling."""
_TIE = 0.2
"""In expected errors. Candidates this close to the least loss tie, and the likelier one is taken."""


class _VariantSearchNode(NamedTuple):
    """A variant to add. `priority` is minus the evaluation function, since the heap pops the least."""

    priority: float
    word: str
    codes: PhoneCodes


def pool_candidates(found: Iterable[Sequence[PhoneCodes]]) -> list[PhoneCodes]:
    """One ranking from the N-best lists of a word's segments, by reciprocal rank fusion."""
    votes = defaultdict[PhoneCodes, float](float)
    for candidates in found:
        for rank, codes in enumerate(candidates, start=1):
            votes[codes] += 1 / rank
    return sorted(votes, key=lambda codes: -votes[codes])


def select_variants(
    lexicon: Lexicon, segments: Sequence[WordSegment], pools: Lexicon, *, guesses: Collection[str]
) -> dict[str, list[PhoneCodes]]:
    """The selected variants for each word of `pools`, the best first, by best-first search.

    They are added to the word's entries in `lexicon`, but replace those of the G2P words in `guesses`. The
    other words of `lexicon` are competitors, whose `segments` must still be recognised.
    """
    search = _GrowingLexicon(lexicon, segments)
    for word in pools:
        if word in guesses:
            search.replace_g2p(word, [*pools[word], *lexicon[word]])
    stack = [node for word in pools if (node := search.best_addition(word, pools[word]))]
    heapq.heapify(stack)
    while stack:
        _, word, codes = heapq.heappop(stack)
        if search.is_safe(word, codes):  # Other words have gained variants since it was put on the stack.
            search.add(word, codes)
        if following := search.best_addition(word, pools[word]):
            heapq.heappush(stack, following)
    return {word: search.strongest(word) for word in pools}


class _GrowingLexicon:
    """The lexicon during the search, with log-likelihoods (segments, words + 1) kept up to date."""

    def __init__(self, lexicon: Lexicon, segments: Sequence[WordSegment]) -> None:
        self._likelihoods = cache(
            WordPosteriorBatch.of([segment.excerpt for segment in segments]).log_likelihoods
        )
        self._columns = {word: column for column, word in enumerate(lexicon)}
        self._listed = {word: list(listed) for word, listed in lexicon.items()}
        self._learned: dict[str, list[PhoneCodes]] = {word: [] for word in lexicon}
        self._truth = np.array([self._columns[segment.word] for segment in segments])
        # The last column is a rejection class: no word fits, and the segment would be marked wrong.
        thresholds = [segment.threshold for segment in segments]
        self._scores = np.column_stack(
            [*(self._best_likelihoods(each) for each in lexicon.values()), thresholds]
        )

    def replace_g2p(self, word: str, pool: Sequence[PhoneCodes]) -> None:
        """Replace a G2P pronunciation by the candidate with the least loss (section 7.1.3, step 1)."""
        guess = self._listed[word]
        ranked = self._ranked(word, pool, np.full(self._segments_of(word).sum(), -np.inf, np.float32))
        best = next(codes for _, codes in ranked if codes in guess or self.is_safe(word, codes))
        self._listed[word] = []
        self.add(word, best)

    def add(self, word: str, codes: PhoneCodes) -> None:
        self._learned[word].append(codes)
        self._scores[:, self._columns[word]] = self._best_likelihoods(
            self._listed[word] + self._learned[word]
        )

    def best_addition(self, word: str, pool: Sequence[PhoneCodes]) -> _VariantSearchNode | None:
        """The safe candidate that lowers the loss most, or None where the word has reached a goal node."""
        depth = len(self._learned[word]) + 1
        scores = self._scores[self._segments_of(word), self._columns[word]]
        loss = _mce_loss(scores, self._competitor_scores(word))
        for remaining, codes in self._ranked(word, pool, scores) if depth <= _MAX_DEPTH else ():
            if (loss - remaining) * len(scores) >= _LEAST_CORRECTION and self.is_safe(word, codes):
                return _VariantSearchNode(
                    -((_MAX_DEPTH - depth) * (loss - remaining) + remaining), word, codes
                )  # eq. 7.7
        return None

    def is_safe(self, word: str, codes: PhoneCodes) -> bool:
        """Whether no other word has this pronunciation or would lose a segment to it.

        This is Ge's second pruning (eq. 4.16), made strict.
        """
        others = (other for other in self._columns if other != word)
        if any(codes in self._listed[other] or codes in self._learned[other] for other in others):
            return False
        right = self._scores[np.arange(len(self._truth)), self._truth]
        taken = ~self._segments_of(word) & (self._likelihoods(codes) > right)
        return not (right[taken] >= self._scores[taken, :-1].max(axis=1)).any()

    def strongest(self, word: str) -> list[PhoneCodes]:
        """The word's best variants by Ge's third pruning (eq. 4.17).

        A variant's confidence on a segment counts for it where it beats the other words, and against it
        elsewhere.
        """
        own = self._segments_of(word)
        others = self._other_scores(word)[:, :-1].max(axis=1, initial=-np.inf)

        def weight(codes: PhoneCodes) -> float:
            likelihoods = self._likelihoods(codes)[own]
            return float(
                np.mean(np.where(likelihoods > others, 1, -1) * expit(likelihoods - self._scores[own, -1]))
            )

        return sorted(self._learned[word], key=weight, reverse=True)[:MOST_LEARNED]

    def _ranked(
        self, word: str, pool: Sequence[PhoneCodes], scores: Floats
    ) -> list[tuple[float, PhoneCodes]]:
        """(loss, candidate) after adding each candidate to the word's `scores`, the least loss first."""
        own, rivals = self._segments_of(word), self._competitor_scores(word)
        losses = [
            (_mce_loss(np.maximum(scores, self._likelihoods(codes)[own]), rivals), codes) for codes in pool
        ]
        tied = min((loss for loss, _ in losses), default=0) + _TIE / len(scores)
        return sorted(losses, key=lambda each: max(each[0], tied))

    def _best_likelihoods(self, pronunciations: Sequence[PhoneCodes]) -> Floats:
        best: Floats = np.max([self._likelihoods(codes) for codes in pronunciations], axis=0)
        return best

    def _segments_of(self, word: str) -> Flags:
        """Flags (segments,) that mark the segments of `word`."""
        own: Flags = self._truth == self._columns[word]
        return own

    def _other_scores(self, word: str) -> Floats:
        """The scores of the word's segments in every column but its own."""
        others: Floats = np.delete(self._scores[self._segments_of(word)], self._columns[word], axis=1)
        return others

    def _competitor_scores(self, word: str) -> Floats:
        """For each of the word's segments, the soft maximum of the competitors' scores (eq. 3.6)."""
        best = np.sort(self._other_scores(word), axis=1)[:, -_N_BEST:]
        rivals: Floats = (logsumexp(_SHARPNESS * best, axis=1) - np.log(best.shape[1])) / _SHARPNESS
        return rivals


def _mce_loss(scores: Floats, rivals: Floats) -> float:
    """The MCE loss: the mean sigmoid of the misclassification measure (eqs. 3.5 and 3.7)."""
    return float(expit(rivals - scores).mean())
