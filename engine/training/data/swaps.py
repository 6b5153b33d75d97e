"""Swaps: known errors made by pairing a correctly spoken word with the text of a word one phone away."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache

from engine.text.cmu_dictionary import entries
from engine.text.phones import ARPABET, CONFUSED_PAIRS, VOWELS

_CONFUSED = {frozenset(pair) for pair in CONFUSED_PAIRS}


@dataclass(frozen=True)
class Swap:
    """A replacement `word` with `phones`, where the audio has `said` in place of `phones[position]`.

    `said` is "" if `word` has one phone more than the audio.
    """

    word: str
    phones: tuple[str, ...]
    position: int
    said: str

    @property
    def expected(self) -> str:
        return self.phones[self.position]

    @property
    def is_near(self) -> bool:
        """Whether learners confuse the two phones."""
        return frozenset((self.said, self.expected)) in _CONFUSED


@lru_cache(maxsize=20_000)
def substitution_swaps(phones: tuple[str, ...]) -> tuple[Swap, ...]:
    """The dictionary's words that differ from `phones` in one vowel or one consonant."""
    return tuple(
        Swap(word, changed, position, said)
        for position, said in enumerate(phones)
        for other in ARPABET
        if other != said and (other in VOWELS) == (said in VOWELS)
        for changed in [(*phones[:position], other, *phones[position + 1 :])]
        if (word := _words_by_phones().get(changed))
    )


@lru_cache(maxsize=20_000)
def addition_swaps(phones: tuple[str, ...]) -> tuple[Swap, ...]:
    """The dictionary's words that have one consonant more than `phones`."""
    return tuple(
        Swap(word, changed, position, "")
        for position in range(len(phones) + 1)
        for other in ARPABET
        if other not in VOWELS and other not in phones[max(0, position - 1) : position + 1]
        for changed in [(*phones[:position], other, *phones[position:])]
        if (word := _words_by_phones().get(changed))
    )


def shorter_words(phones: tuple[str, ...]) -> list[tuple[str, str]]:
    """The dictionary's words that lack one consonant of `phones`, each with that consonant."""
    return [
        (word, phone)
        for position, phone in enumerate(phones)
        if phone not in VOWELS
        and (word := _words_by_phones().get((*phones[:position], *phones[position + 1 :])))
    ]


@cache
def _words_by_phones() -> dict[tuple[str, ...], str]:
    """One spelling for each phone sequence, preferring words with a single pronunciation."""
    pronunciations = defaultdict(set)
    for word, phones in entries():
        if word.isascii() and word.isalpha() and len(word) > 1:
            pronunciations[word].add(tuple(phone.rstrip("012") for phone in phones))
    words: dict[tuple[str, ...], str] = {}
    for word in sorted(pronunciations, key=lambda word: (len(pronunciations[word]), word)):
        for phones in pronunciations[word]:
            words.setdefault(phones, word)
    return words
