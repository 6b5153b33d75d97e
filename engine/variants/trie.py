"""A trie of pronunciations, for nearest-word search by phone warping distance."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numba import njit
from numpy.typing import NDArray

from engine.arrays import Floats, Integers
from engine.variants.phone_warping import PhoneCodes, PhoneWarp

_PHONE, _DEPTH, _PARENT, _AFTER, _WORD = range(5)
_ROUNDING = 1e-6


class NearWord(NamedTuple):
    """A word found in the trie, with its pronunciation and its distance from the query."""

    distance: float
    word: str
    codes: PhoneCodes


@dataclass(frozen=True)
class PronunciationTrie:
    """A lexicon as a flat trie. Words with a common prefix share rows of the edit-distance table.

    `nodes` has a row for each node, depth first: its phone, its depth, its parent, the node after its last
    descendant, and the index of the word that ends there or -1. `words` are in UTF-8.
    """

    nodes: NDArray[np.int32]
    words: NDArray[np.bytes_]

    @classmethod
    def of(cls, entries: Iterable[tuple[str, PhoneCodes]]) -> Self:
        """Build the trie from (word, pronunciation). Of homophones, only the first is kept."""
        words: dict[PhoneCodes, str] = {}
        for word, codes in entries:
            words.setdefault(codes, word)
        nodes: list[list[int]] = []
        path: list[int] = []
        for number, codes in sorted(enumerate(words), key=lambda entry: entry[1]):
            shared = 0
            while shared < len(path) and nodes[path[shared]][_PHONE] == codes[shared]:
                shared += 1
            del path[shared:]
            for code in codes[shared:]:
                nodes.append([code, len(path) + 1, path[-1] if path else -1, 0, -1])
                path.append(len(nodes) - 1)
            for node in path:
                nodes[node][_AFTER] = len(nodes)
            nodes[-1][_WORD] = number
        spellings = np.array([word.encode() for word in words.values()], np.bytes_)
        return cls(np.array(nodes, np.int32).reshape(-1, 5), spellings)

    def nearest(self, codes: PhoneCodes, warp: PhoneWarp, *, within: float, most: int) -> list[NearWord]:
        """Up to `most` words within distance `within` (capped at `warp.indel`), the nearest first.

        Ties go to the word that was added first.
        """
        query = np.array(codes, np.int64)
        found, distances = _search_trie(
            self.nodes, query, warp.costs, warp.indel, min(within, warp.indel) + _ROUNDING
        )
        words = self.nodes[found, _WORD]
        return [
            NearWord(float(distances[place]), self.words[words[place]].decode(), self._codes(found[place]))
            for place in np.lexsort((words, distances))[:most]
        ]

    def _codes(self, node: int) -> PhoneCodes:
        codes = []
        while node >= 0:
            codes.append(int(self.nodes[node, _PHONE]))
            node = self.nodes[node, _PARENT]
        return tuple(codes[::-1])


@njit(cache=True, nogil=True)
def _search_trie(
    nodes: NDArray[np.int32], query: Integers, costs: Floats, indel: float, within: float
) -> tuple[Integers, Floats]:
    """Branch-and-bound search: the end nodes of the words that are `within` reach, and their distances."""
    size, deepest = len(query), nodes[:, _DEPTH].max() if len(nodes) else 0
    table = np.empty((deepest + 1, size + 1), np.float32)
    for column in range(size + 1):
        table[0, column] = column * indel
    found, distances = np.empty(len(nodes), np.int64), np.empty(len(nodes), np.float32)
    node = count = 0
    while node < len(nodes):
        depth, phone = nodes[node, _DEPTH], nodes[node, _PHONE]
        table[depth, 0] = depth * indel
        # Lower bound: the rest of the query matches exactly. Making the word longer never lowers it.
        may_match = table[depth, 0] <= within * (depth + size)
        for column in range(1, size + 1):
            table[depth, column] = min(
                table[depth - 1, column - 1] + costs[phone, query[column - 1]],
                min(table[depth - 1, column], table[depth, column - 1]) + indel,
            )
            may_match |= table[depth, column] <= within * max(size, depth + size - column)
        if nodes[node, _WORD] >= 0 and table[depth, size] <= within * max(size, depth):
            found[count], distances[count] = node, table[depth, size] / max(size, depth)
            count += 1
        node = node + 1 if may_match else nodes[node, _AFTER]
    return found[:count], distances[:count]
