"""A teacher's amendments to the English lexicon, and their effect on a word's pronunciations."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import regex

from engine.text.fixed_phones import check_phones
from engine.text.lexicon import add_s, fold, pronounce
from engine.text.phones import Phones
from engine.text.tokens import plain_form

_WORD = regex.compile(r"\p{L}+(?:'\p{L}+)*")


@dataclass(frozen=True)
class Amendment:
    """A pronunciation that is added to an English word or, if not `accepted`, removed from it.

    `phones` are ARPAbet with stress digits. Capitals and accents in `word` make no difference.
    """

    word: str
    phones: tuple[str, ...]
    accepted: bool = True


class LexiconChanges(NamedTuple):
    """The pronunciations that amendments add to one word and remove from it."""

    added: tuple[Phones, ...]
    removed: tuple[Phones, ...]


def headword(word: str) -> str:
    """The lexicon key of a word: lower case, without accents or syllable dots."""
    return fold(plain_form(word))


def is_headword(word: str) -> bool:
    """Whether this is one word in letters, unlike “$43” or “well-known”."""
    return word.isascii() and bool(_WORD.fullmatch(word))


def headwords_in(text: str) -> dict[str, str]:
    """Each headword whose amendments affect a text, mapped to its spelling in the text."""
    words = _WORD.findall(plain_form(text))
    return {fold(word): word for word in (*words, *(word.removesuffix("'s") for word in words))}


def validate_amendments(amendments: Iterable[Amendment]) -> tuple[Amendment, ...]:
    """Amendments with headwords and phones normalised. Raises `Refusal` for phones that are not ARPAbet."""
    return tuple(
        Amendment(headword(each.word), check_phones(each.word, each.phones), each.accepted)
        for each in amendments
    )


def changes_to(word: str, amendments: tuple[Amendment, ...]) -> LexiconChanges:
    """The effect of validated amendments on a spoken word. A possessive inherits those of its stem."""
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
    """The result of `pronounce` after validated amendments. Removals that would leave nothing are ignored."""
    listed, guessed = pronounce(word)
    added, removed = changes_to(word, amendments)
    if guessed and added:
        return added, False
    return (*(phones for phones in listed if phones not in removed), *added) or listed, guessed
