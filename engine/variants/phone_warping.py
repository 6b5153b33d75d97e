"""Dynamic phone warping: a weighted edit distance between pronunciations (Babu 2015, section 2.3)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numba import njit

from engine.acoustic.codes import BLANK, CODES, IS_VOWEL
from engine.arrays import Floats, Integers
from engine.text.phones import strip_stress
from engine.variants.articulation import articulatory_costs

PhoneCodes: TypeAlias = tuple[int, ...]
"""A pronunciation as phone codes, without stress."""

_PAIRING_INDEL = 0.5
"""The insertion and deletion cost in `pair_phones`. A substitution never costs more than two of these."""


def codes_of(phones: Iterable[str]) -> PhoneCodes:
    """The codes of ARPAbet phones, with or without stress digits."""
    return tuple(CODES[strip_stress(phone)] for phone in phones)


@dataclass(frozen=True)
class PhoneWarp:
    """The costs of phone warping.

    `vowel_weight` is Babu's δ, which scales vowel substitutions because accents differ most in their vowels.
    `critical_share` is his γ.
    """

    vowel_weight: float
    critical_share: float

    @cached_property
    def costs(self) -> Floats:
        """Substitution costs (codes, codes) (eq. 10)."""
        weights = np.where(IS_VOWEL[:, None] & IS_VOWEL, np.float32(self.vowel_weight), np.float32(1))
        costs: Floats = articulatory_costs() * weights
        return costs

    @cached_property
    def indel(self) -> float:
        """The cost of an insertion or a deletion: half the mean substitution cost."""
        return float(self.costs[1:, 1:].mean() / 2)

    @property
    def critical(self) -> float:
        """The critical distance: the furthest that a variant may lie from its word (eq. 9)."""
        return self.critical_share * self.indel

    def distance(self, first: Sequence[int], second: Sequence[int]) -> float:
        """The edit distance divided by the length of the longer pronunciation (eq. 8)."""
        table = _edit_table(np.array(first, np.int64), np.array(second, np.int64), self.costs, self.indel)
        return float(table[-1, -1]) / max(len(first), len(second), 1)

    def distances(self, phones: Integers, starts: Integers, pairs: Integers) -> Floats:
        """`distance` for each row of `pairs`. Pronunciation n is `phones[starts[n] : starts[n + 1]]`."""
        distances: Floats = _distances(phones, starts, pairs, self.costs, self.indel)
        return distances


def pair_phones(first: Sequence[int], second: Sequence[int]) -> list[tuple[int, int]]:
    """The minimum-cost alignment of two pronunciations. `BLANK` marks an insertion or a deletion."""
    costs = articulatory_costs()
    table = _edit_table(np.array(first, np.int64), np.array(second, np.int64), costs, _PAIRING_INDEL)
    pairs, row, column = [], len(first), len(second)
    while row or column:
        steps = []
        if row and column:
            steps.append((table[row - 1, column - 1] + costs[first[row - 1], second[column - 1]], 1, 1))
        if row:
            steps.append((table[row - 1, column] + _PAIRING_INDEL, 1, 0))
        if column:
            steps.append((table[row, column - 1] + _PAIRING_INDEL, 0, 1))
        _, down, across = min(steps, key=lambda step: step[0])
        row, column = row - down, column - across
        pairs.append((first[row] if down else BLANK, second[column] if across else BLANK))
    return pairs[::-1]


@njit(cache=True, nogil=True)
def _edit_table(first: Integers, second: Integers, costs: Floats, indel: float) -> Floats:
    """The dynamic-programming table of edit costs: (len(first) + 1, len(second) + 1)."""
    table = np.empty((len(first) + 1, len(second) + 1), np.float32)
    for column in range(len(second) + 1):
        table[0, column] = column * indel
    for row in range(len(first)):
        table[row + 1, 0] = (row + 1) * indel
        for column in range(len(second)):
            table[row + 1, column + 1] = min(
                table[row, column] + costs[first[row], second[column]],
                min(table[row, column + 1], table[row + 1, column]) + indel,
            )
    return table


@njit(cache=True, nogil=True)
def _distances(phones: Integers, starts: Integers, pairs: Integers, costs: Floats, indel: float) -> Floats:
    distances = np.empty(len(pairs), np.float32)
    for index in range(len(pairs)):
        first = phones[starts[pairs[index, 0]] : starts[pairs[index, 0] + 1]]
        second = phones[starts[pairs[index, 1]] : starts[pairs[index, 1] + 1]]
        distances[index] = _edit_table(first, second, costs, indel)[-1, -1] / max(len(first), len(second))
    return distances
