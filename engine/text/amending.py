"""The dictionary as a teacher has amended it."""

from collections.abc import Iterable
from typing import NamedTuple

import regex

from engine.text.amendments import Amendment
from engine.text.fixed import check_phones
from engine.text.lexicon import add_s, fold
from engine.text.phones import Phones
from engine.text.tokens import plain_form

_WORD = regex.compile(r"\p{L}+(?:'\p{L}+)*")


class Changes(NamedTuple):
    added: tuple[Phones, ...]
    removed: tuple[Phones, ...]


def headword(word: str) -> str:
    """The spelling by which a word's amendments are found."""
    return fold(plain_form(word))


def is_headword(word: str) -> bool:
    """Whether this is one word in letters, unlike “$43” or “well-known”."""
    return word.isascii() and bool(_WORD.fullmatch(word))


def headwords(text: str) -> set[str]:
    """Every spelling whose amendments bear on a text."""
    words = set(_WORD.findall(headword(text)))
    return words | {word.removesuffix("'s") for word in words}


def checked(amendments: Iterable[Amendment]) -> tuple[Amendment, ...]:
    """Raises `Refusal` for phones that are not ARPAbet."""
    return tuple(
        Amendment(headword(each.word), check_phones(each.word, each.phones), each.accepted)
        for each in amendments
    )


def changes_to(word: str, amendments: tuple[Amendment, ...]) -> Changes:
    """What `checked` amendments do to a spoken word. A possessive follows its name."""
    found = []
    for each in amendments:
        if each.word == fold(word):
            found.append((each.phones, each.accepted))
        elif f"{each.word}'s" == fold(word):
            found.append((add_s(each.phones), each.accepted))
    return Changes(
        added=tuple(phones for phones, accepted in found if accepted),
        removed=tuple(phones for phones, accepted in found if not accepted),
    )
