"""Words, sentences and minimal pairs for each English sound."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from itertools import permutations
from pathlib import Path
from typing import Any, NamedTuple

from engine.api.text import CONFUSED_PAIRS, PHONES, VOWELS, PhoneInfo, Phones, look_up, strip_stress

_MIN_PAIRS_FOR_CONTRAST = 2


class ExampleWord(NamedTuple):
    """A word, split around the letters that spell its sound."""

    before: str
    letters: str
    after: str

    @property
    def text(self) -> str:
        return "".join(self)


class MinimalPair(NamedTuple):
    """Two words that differ in one phone."""

    word: str
    other: str

    @property
    def text(self) -> str:
        """What the learner reads to say both."""
        return f"{self.word}, {self.other}"

    @property
    def is_clear(self) -> bool:
        """Whether the synthetic voice says both well enough for a learner to tell them apart."""
        return not set(self) & set(_bank()["blurred"].split())


@dataclass(frozen=True)
class SoundMaterial:
    examples: tuple[ExampleWord, ...]
    sentences: tuple[str, ...]


@cache
def material_for(phone: str) -> SoundMaterial:
    entry = _bank()["sounds"][phone]
    examples = (ExampleWord(*re.split(r"[\[\]]", word)) for word in entry["words"].split())
    return SoundMaterial(tuple(examples), tuple(entry["sentences"]))


def minimal_pairs(phone: str, other: str) -> tuple[MinimalPair, ...]:
    """The pairs whose first word has `phone` where the second has `other`."""
    return _pairs().get((phone, other), ())


def contrasts_of(phone: str) -> list[str]:
    """Commonly confused phones that form minimal pairs with `phone`, or else the nearest that does."""
    confused = [
        second if first == phone else first for first, second in CONFUSED_PAIRS if phone in (first, second)
    ]
    if usual := [other for other in confused if minimal_pairs(phone, other)]:
        return usual
    others = [other for other in PHONES if len(minimal_pairs(phone, other)) >= _MIN_PAIRS_FOR_CONTRAST]
    return sorted(others, key=lambda other: _feature_distance(PHONES[phone], PHONES[other]))[:1]


@cache
def texts() -> frozenset[str]:
    """Every text that a drill can ask for."""
    sentences = (sentence for phone in PHONES for sentence in material_for(phone).sentences)
    return frozenset({*_words(), *sentences, *(pair.text for pairs in _pairs().values() for pair in pairs)})


@cache
def _bank() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("bank.toml").read_text(encoding="utf-8"))


def _words() -> list[str]:
    examples = (example.text for phone in PHONES for example in material_for(phone).examples)
    return sorted({*_bank()["words"].split(), *examples})


@cache
def _pairs() -> Mapping[tuple[str, str], tuple[MinimalPair, ...]]:
    readings = {
        word: [tuple(map(strip_stress, phones)) for phones in look_up(word)]
        for word in _bank()["words"].split()
    }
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
    return {sounds: tuple(found) for sounds, found in pairs.items()}


def _is_r_coloured(phones: Phones, place: int) -> bool:
    """Whether a phone is part of a vowel + /r/ sequence, which is why “bear”, “bell” is no minimal pair."""
    pairs = (phones[max(place - 1, 0) : place + 1], phones[place : place + 2])
    return any(len(pair) == 2 and pair[0] in VOWELS and pair[1] == "R" for pair in pairs)


def _feature_distance(one: PhoneInfo, other: PhoneInfo) -> float:
    """Articulatory feature distance between two phones. Vowel height and backness are continuous."""
    apart = abs((one.height or 0) - (other.height or 0)) + abs((one.backness or 0) - (other.backness or 0))
    features = ("place", "voiced", "rounded", "glide")
    return (
        apart + 2 * (one.manner != other.manner) + sum(getattr(one, f) != getattr(other, f) for f in features)
    )
