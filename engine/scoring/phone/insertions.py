"""Classifies inserted speech as a repetition (or false start) or as other extra speech."""

from collections.abc import Sequence
from difflib import SequenceMatcher

from engine.acoustic.alignment import ForcedAlignment, InsertedSpeech
from engine.scoring.raw_scores import RawInsertion

_LEAST_SHARE = 0.5
"""More than this share of a repetition's phones are found, in order, in the words beside it."""


def classify_insertions(
    insertions: Sequence[InsertedSpeech], alignment: ForcedAlignment
) -> tuple[RawInsertion, ...]:
    return tuple(
        RawInsertion(
            before_word=extra.before_word,
            start=extra.start,
            end=extra.end,
            kind="repetition" if _is_repetition(extra, alignment) else "extra",
        )
        for extra in insertions
    )


def _is_repetition(extra: InsertedSpeech, alignment: ForcedAlignment) -> bool:
    said, expected = extra.codes.tolist(), alignment.codes.tolist()
    later = (word.phones.start for word in alignment.words if word.index >= extra.before_word)
    at = next(later, len(expected))
    # A false start may go back some words and stop short of this place, or run past it.
    starts = [word.phones.start for word in alignment.words if 0 <= at - word.phones.start <= len(said) + 4]
    for start in starts:
        blocks = SequenceMatcher(None, said, expected[start : start + len(said)]).get_matching_blocks()
        if sum(block.size for block in blocks) > _LEAST_SHARE * len(said):
            return True
    return False
