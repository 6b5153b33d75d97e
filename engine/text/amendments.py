"""A teacher's changes to the dictionary."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import regex

from engine.text.fixed_phones import check_phones
from engine.text.lexicon import add_s, fold, pronounce
from engine.text.phones import Phones
from engine.text.tokens import plain_form


@dataclass(frozen=True)
class Amendment:
    """A pronunciation of an English word that passes or, if not `accepted`, no longer does.

    `phones` are ARPAbet with stress digits. Capitals and accents in `word` make no difference.
    """

    word: str
    phones: tuple[str, ...]
    accepted: bool = True


_WORD = regex.compile(r"\p{L}+(?:'\p{L}+)*")


class LexiconChanges(NamedTuple):
    added: tuple[Phones, ...]
    removed: tuple[Phones, ...]


def headword(word: str) -> str:
    """The spelling by which a word's amendments are found."""
    return fold(plain_form(word))


def is_headword(word: str) -> bool:
    """Whether this is one word in letters, unlike “$43” or “well-known”."""
    return word.isascii() and bool(_WORD.fullmatch(word))


def headwords_in(text: str) -> dict[str, str]:
    """Every headword whose amendments bear on a text, and how the text spells it."""
    words = _WORD.findall(plain_form(text))
    return {fold(word): word for word in (*words, *(word.removesuffix("'s") for word in words))}


def validate_amendments(amendments: Iterable[Amendment]) -> tuple[Amendment, ...]:
    """Raises `Refusal` for phones that are not ARPAbet."""
    return tuple(
        Amendment(headword(each.word), check_phones(each.word, each.phones), each.accepted)
        for each in amendments
    )


def changes_to(word: str, amendments: tuple[Amendment, ...]) -> LexiconChanges:
    """What `validate_amendments` amendments do to a spoken word. A possessive follows its name."""
    found = []
    for each in amendments:
        if each.word == fold(word):
            found.append((each.phones, each.accepted))
        elif f"{each.word}'s" == fold(word):
            found.append((add_s(each.phones), each.accepted))
    return LexiconChanges(
        added=tuple(phones for phones, accepted in found if accepted),
        removed=tuple(phones for phones, accepted in found if not accepted),
    )


def amended_pronunciations(word: str, amendments: tuple[Amendment, ...]) -> tuple[tuple[Phones, ...], bool]:
    """As `pronounce`, after `validate_amendments` amendments. Any that would leave no pronunciation are passed over."""
    listed, guessed = pronounce(word)
    added, removed = changes_to(word, amendments)
    if guessed and added:
        return added, False
    return (*(phones for phones in listed if phones not in removed), *added) or listed, guessed
