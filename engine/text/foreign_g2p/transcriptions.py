"""Transcriptions in a language's own phones: from eSpeak NG's, from its lexicon, or from a teacher."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache

import regex

from engine.errors import Refusal
from engine.languages import language_data
from engine.text.foreign_g2p.free_variation import Syllables
from engine.text.ipa_syllabification import clean_espeak_phone, syllabify_ipa

_MOST_PHONES = 200


@cache
def own_phones(language: str) -> frozenset[str]:
    return frozenset(language_data(language, "phones")["phones"].split())


def to_inventory(spoken: Iterable[str], language: str) -> list[str]:
    """Each of eSpeak's phones as the language's nearest. A stress mark stays before the first of them."""
    nearest: Mapping[str, str] = language_data(language, "lexicon")["nearest"]
    own, mapped = own_phones(language), []
    for phone in spoken:
        plain = clean_espeak_phone(phone)
        parts = [plain] if plain in own or plain in nearest else regex.findall(r"\X", plain)
        phones = [new for part in parts for new in nearest.get(part, part).split() if new in own]
        if phones and phone[0] in "ˈˌ":
            phones[0] = phone[0] + phones[0]
        mapped += phones
    return mapped


def listed(word: str, language: str) -> list[list[str]]:
    """The pronunciations that the language's lexicon gives for a word, in place of eSpeak's."""
    entry = language_data(language, "lexicon")["words"].get(word.lower(), "")
    return [each.split() for each in entry.split("|") if each]


def is_nucleus(phone: str) -> bool:
    return phone[0] in "aeiouyɛɔøœəɑɪʊʏɐ" and phone != "ɐ̯"


def exact_syllables(pieces: Sequence[str], phones: Sequence[str], language: str) -> Syllables:
    """One syllable for each vowel of `phones`, in which ˈ before a vowel marks the stress."""
    # A mark keeps an i or u beside another vowel from being taken for a glide.
    marked = [f"ˌ{each}" if is_nucleus(each) else each for each in phones]
    return tuple(replace(each, stress=each.stress % 2) for each in syllabify_ipa(pieces, marked, language))


def fixed_syllables(pieces: Sequence[str], given: Sequence[str], language: str) -> Syllables:
    """A teacher's IPA, with or without spaces, as syllables. Raises `Refusal` for a foreign symbol."""
    own, word = own_phones(language), "".join(pieces)
    typed = " ".join(map(str, given)) if not isinstance(given, str) else given
    typed = typed.translate(str.maketrans({"g": "ɡ", "'": "ˈ", ":": "ː"} | dict.fromkeys("/[].ˌ,", " ")))
    symbols = regex.findall("|".join([*sorted(own, key=len, reverse=True), r"\S\p{M}*"]), typed)
    if wrong := next((each for each in symbols if each not in own and each != "ˈ"), None):
        listed = language_data(language, "phones")["phones"].strip()
        raise Refusal("bad_text", f"“{wrong}” in the phones of “{word}” is not one of these: {listed}.")
    phones, mark = [], ""
    for symbol in symbols:
        if symbol == "ˈ":
            mark = symbol
        elif is_nucleus(symbol):
            phones.append(mark + symbol)
            mark = ""
        else:
            phones.append(symbol)
    if not 0 < len(phones) <= _MOST_PHONES:
        raise Refusal("bad_text", f"The phones of “{word}” must be 1 to {_MOST_PHONES} IPA symbols.")
    return exact_syllables(pieces, phones, language)
