"""Grapheme-to-phoneme alignment, and the syllable boundaries ("cuts") that it maps between the two."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

# For a letter index and a phone index, the spellings that fit there: (letters used, phones used, cost).
Transitions = Callable[[int, int], Iterable[tuple[int, int, int]]]
LetterSpan = tuple[int, int]

_SILENT_LETTER = 3
_ODD_SPELLING = 5
_UNWRITTEN_PHONE = 5


def align_graphemes(letters: int, phones: int, transitions: Transitions) -> list[LetterSpan]:
    """The letter span of each phone, by Dijkstra's algorithm. An unwritten phone has an empty span.

    `letters` and `phones` are counts.
    """
    came_from: dict[LetterSpan, LetterSpan] = {}
    queue = [(0, 0, 0, (0, 0))]
    while (letters, phones) not in came_from:
        cost, minus_letter, minus_phone, previous = heapq.heappop(queue)
        here = letter, phone = -minus_letter, -minus_phone  # Negated, so that ties favour the furthest.
        if here in came_from:
            continue
        came_from[here] = previous
        moves = [(1, 0, _SILENT_LETTER), (1, 1, _ODD_SPELLING), (0, 1, _UNWRITTEN_PHONE)]
        for letters_used, phones_used, move_cost in (
            *moves,
            *(transitions(letter, phone) if letter < letters else ()),
        ):
            if letter + letters_used <= letters and phone + phones_used <= phones:
                heapq.heappush(queue, (cost + move_cost, -letter - letters_used, -phone - phones_used, here))
    spans: list[LetterSpan] = []
    here = (letters, phones)
    while here != (0, 0):
        previous = came_from[here]
        spans += [(previous[0], here[0])] * (here[1] - previous[1])
        here = previous
    return spans[::-1]


def spread_cuts(cuts: Sequence[int], length: int) -> list[int]:
    """Cuts in a sequence of `length` items, moved just enough that no part is empty, if that can be."""
    moved: list[int] = []
    for index, cut in enumerate(cuts):
        earliest = moved[-1] + 1 if moved else 1
        moved.append(min(max(min(cut, length - len(cuts) + index), earliest), length))
    return moved


def slices_between(cuts: Sequence[int], length: int) -> list[slice]:
    """The slices into which `cuts` divide a sequence of `length` items."""
    return [slice(start, end) for start, end in pairwise([0, *cuts, length])]


def phone_cuts(spans: Sequence[LetterSpan], letter_cuts: Sequence[int], nuclei: Sequence[int]) -> list[int]:
    """Syllable boundaries in the phones, from a teacher's in the letters. `nuclei` indexes the vowels."""
    cuts = [sum(start < cut for start, _ in spans) for cut in letter_cuts]
    for index, cut in enumerate(letter_cuts):
        # A phone whose letters span the cut, as in hap·py, starts the later syllable.
        if cuts[index] and spans[cuts[index] - 1][1] > cut:
            cuts[index] -= 1
    if len(nuclei) == len(cuts) + 1:
        return [
            min(max(cut, left + 1), right) for cut, (left, right) in zip(cuts, pairwise(nuclei), strict=True)
        ]
    return spread_cuts(cuts, len(spans))
