"""Parsing a word and its pronunciation from a teacher's input."""

import re

from app.core.errors import Invalid
from engine.api.text import LONGEST_WORD, PHONES, VOWELS, Phones, from_ipa, headword, is_headword, nuclei
from engine.api.variants import with_main_stress

_MAX_PHONES = 40
_IGNORED_CHARACTERS = re.compile(r'["“”\u00ad\u200b-\u200f\u2060\ufeff]')
"""Quotation marks, and the invisible characters that come along when a web page is copied."""


def parse_word(typed: str) -> str:
    word = headword(typed.strip(' .,!?“”"'))
    if not is_headword(word) or len(word) > LONGEST_WORD:
        raise Invalid("Type one English word, in letters. For a compound, type one of its parts.")
    return word


def parse_phones(typed: str, *, any_stress: bool = False) -> Phones:
    """Parse ARPAbet or IPA into ARPAbet phones with stress digits.

    Only primary stress must be marked, and only in a polysyllabic word. With `any_stress` it may be absent,
    as in the dictionary's weak forms.
    """
    typed = " ".join(_IGNORED_CHARACTERS.sub("", typed).split())
    is_ipa = not typed.isascii() or bool(re.fullmatch(r"[/\[][^A-Z\d]*[/\]]", typed))
    phones = (
        _parse_ipa(typed) if is_ipa else tuple(map(_parse_arpabet, re.findall(r"[^\s,./-]+", typed.upper())))
    )
    if len(phones) > _MAX_PHONES:
        raise Invalid(f"That is more than {_MAX_PHONES} sounds. Type the sounds of one word.")
    if not nuclei(phones):
        raise Invalid("Type the word's sounds, with at least one vowel, such as S IH1 R SH AH or /ˈsɪrʃə/.")
    if any_stress or any(phone.endswith("1") for phone in phones):
        return phones
    if len(nuclei(phones)) > 1:
        how = "ˈ before its syllable" if is_ipa else "1 after its vowel, as in B AH N AE1 N AH"
        raise Invalid(f"Mark the strongest syllable: put {how}.")
    return with_main_stress(phones, 0)


def _parse_ipa(typed: str) -> Phones:
    try:
        return from_ipa(typed)
    except KeyError as error:
        raise Invalid(
            f"“{error.args[0]}” is not a sound of English. Pick the nearest from the list."
        ) from None


def _parse_arpabet(typed: str) -> str:
    symbol, digit = (typed[:-1], typed[-1]) if typed[-1] in "012" else (typed, "")
    if symbol not in PHONES:
        raise Invalid(
            f"“{typed[:20]}” is not a sound's code. Put spaces between codes, or pick from the list."
        )
    if digit and symbol not in VOWELS:
        raise Invalid(f"Only vowels take a digit. Write {symbol}.")
    return symbol + (digit or "0") if symbol in VOWELS else symbol
