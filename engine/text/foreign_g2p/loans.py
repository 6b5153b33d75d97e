"""eSpeak NG's phones for a word, mapped to one language's inventory, and transcriptions from a lexicon."""

from collections.abc import Iterable, Mapping
from functools import cache

import regex

from engine.languages import language_data
from engine.text.ipa_syllabification import clean_espeak_phone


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
