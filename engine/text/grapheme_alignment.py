"""Which letters spell which phones, and so where a word's letters part between its syllables."""

import heapq
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

# From a letter and a phone, the spellings that fit there: (letters taken, phones taken, cost).
Transitions = Callable[[int, int], Iterable[tuple[int, int, int]]]
LetterSpan = tuple[int, int]

_SILENT_LETTER = 3
_ODD_SPELLING = 5
_UNWRITTEN_PHONE = 5


def align_graphemes(letters: int, phones: int, steps: Transitions) -> list[LetterSpan]:
    """The letters of each phone on the cheapest path (Dijkstra). An unwritten phone has an empty span."""
    came_from: dict[LetterSpan, LetterSpan] = {}
    queue = [(0, 0, 0, (0, 0))]
    while (letters, phones) not in came_from:
        cost, behind_letter, behind_phone, previous = heapq.heappop(queue)
        here = letter, phone = -behind_letter, -behind_phone  # Among equal costs, go on from the furthest.
        if here in came_from:
            continue
        came_from[here] = previous
        moves = [(1, 0, _SILENT_LETTER), (1, 1, _ODD_SPELLING), (0, 1, _UNWRITTEN_PHONE)]
        for taken, sounded, price in (*moves, *(steps(letter, phone) if letter < letters else ())):
            if letter + taken <= letters and phone + sounded <= phones:
                heapq.heappush(queue, (cost + price, -letter - taken, -phone - sounded, here))
    spans: list[LetterSpan] = []
    here = (letters, phones)
    while here != (0, 0):
        previous = came_from[here]
        spans += [(previous[0], here[0])] * (here[1] - previous[1])
        here = previous
    return spans[::-1]


def spread_cuts(cuts: Sequence[int], length: int) -> list[int]:
    """Cuts in `length` items, moved just enough to leave no part empty if there are items enough."""
    moved: list[int] = []
    for index, cut in enumerate(cuts):
        earliest = moved[-1] + 1 if moved else 1
        moved.append(min(max(min(cut, length - len(cuts) + index), earliest), length))
    return moved


def slices_between(cuts: Sequence[int], length: int) -> list[slice]:
    return [slice(start, end) for start, end in pairwise([0, *cuts, length])]


def phone_cuts(spans: Sequence[LetterSpan], letter_cuts: Sequence[int], nuclei: Sequence[int]) -> list[int]:
    """Where the phones part, given where a teacher parted the letters. `nuclei` index the vowels."""
    cuts = [sum(start < cut for start, _ in spans) for cut in letter_cuts]
    for index, cut in enumerate(letter_cuts):
        # A sound whose letters are parted, as in hap·py, starts the later syllable.
        if cuts[index] and spans[cuts[index] - 1][1] > cut:
            cuts[index] -= 1
    if len(nuclei) == len(cuts) + 1:
        return [
            min(max(cut, left + 1), right) for cut, (left, right) in zip(cuts, pairwise(nuclei), strict=True)
        ]
    return spread_cuts(cuts, len(spans))
