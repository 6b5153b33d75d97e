"""Minimal pairs for each language's sounds, and the list of all drill texts."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from itertools import permutations
from typing import NamedTuple

from app.features.sounds.guide import SpeechSound, sounds_of
from engine.api.languages import CHECKED_LANGUAGES, inventory_of, language_data
from engine.api.text import VOWELS, Phones, look_up, strip_stress

_MIN_PAIRS_FOR_CONTRAST = 2


class MinimalPair(NamedTuple):
    """Two words that differ in one phone or tone."""

    word: str
    other: str

    @property
    def text(self) -> str:
        """What the learner reads to say both."""
        return f"{self.word}, {self.other}"


def minimal_pairs(language: str, phone: str, other: str) -> tuple[MinimalPair, ...]:
    """The pairs whose first word has `phone` where the second has `other`."""
    return _pairs(language).get((phone, other), ())


def is_clear(language: str, pair: MinimalPair) -> bool:
    """Whether the synthetic voice says both words well enough for a learner to tell them apart."""
    return set(pair).isdisjoint(language_data(language, "sounds").get("blurred", "").split())


def contrasts_of(language: str, phone: str) -> list[str]:
    """The sounds to set against `phone` in minimal pairs.

    They are all those with listed pairs. Where pairs are found in the dictionary, they are the commonly
    confused ones, or else the nearest.
    """
    if "pairs" in language_data(language, "sounds"):
        return [other for first, other in _pairs(language) if first == phone]
    confused = (other for first, other in inventory_of(language).near_pairs if first == phone)
    if usual := [other for other in confused if minimal_pairs(language, phone, other)]:
        return usual
    sounds = sounds_of(language)
    others = [each for each in sounds if len(minimal_pairs(language, phone, each)) >= _MIN_PAIRS_FOR_CONTRAST]
    return sorted(others, key=lambda other: _feature_distance(sounds[phone], sounds[other]))[:1]


def texts(language: str = "en") -> frozenset[str]:
    """Every text that a drill can ask for. Empty for any tag but those of `CHECKED_LANGUAGES`."""
    return _texts(language) if language in CHECKED_LANGUAGES else frozenset()


@cache
def _texts(language: str) -> frozenset[str]:
    found = {text for pairs in _pairs(language).values() for pair in pairs for text in (pair.word, pair.text)}
    for sound in sounds_of(language).values():
        found.update(sound.sentences, (example.text for example in sound.examples))
    return frozenset(found)


@cache
def _pairs(language: str) -> Mapping[tuple[str, str], tuple[MinimalPair, ...]]:
    data = language_data(language, "sounds")
    pairs = _found_in_dictionary(data.get("pair_words", "").split())
    for sounds, listed in data.get("pairs", {}).items():
        phone, other = sounds.split()
        for word, other_word in (pair.split("/") for pair in listed.split()):
            pairs[phone, other].append(MinimalPair(word, other_word))
            pairs[other, phone].append(MinimalPair(other_word, word))
    return {sounds: tuple(found) for sounds, found in pairs.items()}


def _found_in_dictionary(words: list[str]) -> defaultdict[tuple[str, str], list[MinimalPair]]:
    readings = {word: [tuple(map(strip_stress, phones)) for phones in look_up(word)] for word in words}
    # Words that are the same but for one place meet under that frame. Of two homophones, one is enough.
    frames: dict[tuple[tuple[str, ...], ...], dict[str, str]] = defaultdict(dict)
    for word, (phones, *others) in readings.items():
        for place, phone in enumerate(phones):
            varies = any(other[place : place + 1] != (phone,) for other in others)
            if not varies and not _is_r_coloured(phones, place):
                frames[phones[:place], phones[place + 1 :]].setdefault(phone, word)
    pairs = defaultdict(list)
    for frame in frames.values():
        for (phone, word), (other, other_word) in permutations(frame.items(), 2):
            pairs[phone, other].append(MinimalPair(word, other_word))
    return pairs


def _is_r_coloured(phones: Phones, place: int) -> bool:
    """Whether a phone is part of a vowel + /r/ sequence, which is why “bear”, “bell” is no minimal pair."""
    pairs = (phones[max(place - 1, 0) : place + 1], phones[place : place + 2])
    return any(len(pair) == 2 and pair[0] in VOWELS and pair[1] == "R" for pair in pairs)


def _feature_distance(first: SpeechSound, second: SpeechSound) -> float:
    """Articulatory feature distance between two phones. Vowel height and backness are continuous."""
    one, other = first.mouth[0], second.mouth[0]
    apart = abs(one.height - other.height) + abs(one.backness - other.backness)
    differing = sum(getattr(one, name) != getattr(other, name) for name in ("place", "voiced", "rounded"))
    return apart + 2 * (one.manner != other.manner) + differing + (first.mouth[1:] != second.mouth[1:])
