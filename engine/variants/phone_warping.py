"""Dynamic phone warping: the distance between two pronunciations (Babu 2015, section 2.3)."""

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
"""A pronunciation without its stress."""

_PAIRING_INDEL = 0.5
"""No substitution costs more than two of these, so a wrong phone is paired with the one it stands for."""


def codes_of(phones: Iterable[str]) -> PhoneCodes:
    return tuple(CODES[strip_stress(phone)] for phone in phones)


@dataclass(frozen=True)
class PhoneWarp:
    """`vowel_weight` is Babu's δ, as accents differ most in their vowels. `critical_share` is his γ."""

    vowel_weight: float
    critical_share: float

    @cached_property
    def costs(self) -> Floats:
        """(codes, codes): what it costs to put one phone for another (eq. 10)."""
        weights = np.where(IS_VOWEL[:, None] & IS_VOWEL, np.float32(self.vowel_weight), np.float32(1))
        costs: Floats = articulatory_costs() * weights
        return costs

    @cached_property
    def indel(self) -> float:
        """What it costs to add or drop a phone: half the mean substitution."""
        return float(self.costs[1:, 1:].mean() / 2)

    @property
    def critical(self) -> float:
        """The furthest that a variant lies from its word (eq. 9)."""
        return self.critical_share * self.indel

    def distance(self, first: Sequence[int], second: Sequence[int]) -> float:
        """The cheapest edit, for each phone of the longer (eq. 8)."""
        table = _edit_table(np.array(first, np.int64), np.array(second, np.int64), self.costs, self.indel)
        return float(table[-1, -1]) / max(len(first), len(second), 1)

    def distances(self, phones: Integers, starts: Integers, pairs: Integers) -> Floats:
        """`distance` for each row of `pairs`. Pronunciation n is `phones[starts[n] : starts[n + 1]]`."""
        distances: Floats = _distances(phones, starts, pairs, self.costs, self.indel)
        return distances


def pair_phones(first: Sequence[int], second: Sequence[int]) -> list[tuple[int, int]]:
    """The phones side by side along the cheapest edit, with `BLANK` beside one that the other lacks."""
    costs = articulatory_costs()
    table = _edit_table(np.array(first, np.int64), np.array(second, np.int64), costs, _PAIRING_INDEL)
    pairs, ours, theirs = [], len(first), len(second)
    while ours or theirs:
        steps = []
        if ours and theirs:
            steps.append((table[ours - 1, theirs - 1] + costs[first[ours - 1], second[theirs - 1]], 1, 1))
        if ours:
            steps.append((table[ours - 1, theirs] + _PAIRING_INDEL, 1, 0))
        if theirs:
            steps.append((table[ours, theirs - 1] + _PAIRING_INDEL, 0, 1))
        _, down, across = min(steps, key=lambda step: step[0])
        ours, theirs = ours - down, theirs - across
        pairs.append((first[ours] if down else BLANK, second[theirs] if across else BLANK))
    return pairs[::-1]


@njit(cache=True, nogil=True)
def _edit_table(first: Integers, second: Integers, costs: Floats, indel: float) -> Floats:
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
