"""Estimates the critical distance on CMUdict (Babu 2015, section 3.3)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Self

import numpy as np

from engine.arrays import Flags, Floats, Integers
from engine.text.cmu_dictionary import entries
from engine.variants.phone_warping import PhoneCodes, PhoneWarp, codes_of

NEGATIVES_PER_PAIR = 50
_VOWEL_WEIGHTS = (0.6, 0.7, 0.8, 0.9, 1.0)
_CRITICAL_SHARES = np.arange(1, 101) / 100
_MIN_PRECISION = 0.97
"""The lowest precision accepted. Babu maximises precision, which here would leave almost no recall."""


@dataclass(frozen=True)
class DictionaryTable:
    """CMUdict as parallel lists, with a row for each pronunciation that differs in more than stress."""

    words: list[str]
    codes: list[PhoneCodes]

    @classmethod
    def load(cls) -> Self:
        rows = dict.fromkeys((word, codes_of(phones)) for word, phones in entries() if word[0].isalpha())
        return cls([word for word, _ in rows], [codes for _, codes in rows])

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        rows: dict[str, list[int]] = {}
        for row, word in enumerate(self.words):
            rows.setdefault(word, []).append(row)
        return rows

    def are_homophones(self, first: int, second: int) -> bool:
        """Whether the two rows' words share any pronunciation, as a word does with itself."""
        ours, theirs = self.rows_of[self.words[first]], self.rows_of[self.words[second]]
        return any(self.codes[one] == self.codes[other] for one in ours for other in theirs)

    def distances(self, warp: PhoneWarp, pairs: Integers) -> Floats:
        """The phone warping distance of each of the (pairs, 2) row indices."""
        return warp.distances(*self._packed, pairs)

    @cached_property
    def _packed(self) -> tuple[Integers, Integers]:
        phones = np.fromiter((code for codes in self.codes for code in codes), np.int64)
        return phones, np.cumsum([0, *map(len, self.codes)])


@dataclass(frozen=True)
class VariantPairs:
    """Pairs of pronunciations of one word, each with negative pairs of different words.

    `rows` is (variant pairs, 1 + negatives, 2) dictionary rows, with the variant pair first.
    """

    dictionary: DictionaryTable
    rows: Integers

    @classmethod
    def seeded(cls, dictionary: DictionaryTable) -> Self:
        """All variant pairs, with negatives drawn from a fixed seed. Homophones are not negatives."""
        rng, groups = np.random.default_rng(0), []
        for first, second in (pair for rows in dictionary.rows_of.values() for pair in combinations(rows, 2)):
            others: list[int] = []
            while len(others) < NEGATIVES_PER_PAIR:
                drawn = rng.integers(len(dictionary.words), size=NEGATIVES_PER_PAIR - len(others)).tolist()
                others += [row for row in drawn if not dictionary.are_homophones(first, row)]
            groups.append([(first, other) for other in (second, *others)])
        return cls(dictionary, np.array(groups))

    @cached_property
    def relative_distances(self) -> dict[float, Floats]:
        """For each vowel weight, (variant pairs, 1 + negatives) distances divided by the indel cost."""
        warps = (PhoneWarp(weight, 1) for weight in _VOWEL_WEIGHTS)
        flat, shape = self.rows.reshape(-1, 2), self.rows.shape[:2]
        return {
            warp.vowel_weight: self.dictionary.distances(warp, flat).reshape(shape) / warp.indel
            for warp in warps
        }

    def fit(self, among: Flags | slice = slice(None)) -> PhoneWarp:
        """The δ and γ with the highest recall at the minimum precision, on the pairs selected by `among`."""
        candidates = []
        for weight, relative_distances in self.relative_distances.items():
            variants, others = (
                np.searchsorted(np.sort(part, axis=None), _CRITICAL_SHARES, side="right")
                for part in (relative_distances[among, :1], relative_distances[among, 1:])
            )
            recalled = np.where(variants >= _MIN_PRECISION * (variants + others), variants, 0)
            candidates.append((recalled.max(), weight, float(_CRITICAL_SHARES[recalled.argmax()])))
        return PhoneWarp(*max(candidates)[1:])
