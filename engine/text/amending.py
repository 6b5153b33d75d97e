"""The dictionary as a teacher has amended it."""

from collections.abc import Iterable
from typing import NamedTuple

import regex

from engine.text.amendments import Amendment
from engine.text.fixed import check_phones
from engine.text.lexicon import add_s, fold, pronounce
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


def spellings(text: str) -> dict[str, str]:
    """Every headword whose amendments bear on a text, and how the text spells it."""
    words = _WORD.findall(plain_form(text))
    return {fold(word): word for word in (*words, *(word.removesuffix("'s") for word in words))}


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


def amended(word: str, amendments: tuple[Amendment, ...]) -> tuple[tuple[Phones, ...], bool]:
    """As `pronounce`, after `checked` amendments. Any that would leave no pronunciation are passed over."""
    listed, guessed = pronounce(word)
    added, removed = changes_to(word, amendments)
    if guessed and added:
        return added, False
    return (*(phones for phones in listed if phones not in removed), *added) or listed, guessed
