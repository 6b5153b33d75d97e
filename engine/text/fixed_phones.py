"""Pronunciations that a teacher or a manifest gives as ARPAbet: validation, and conversion for TTS."""

import re
from collections.abc import Sequence

from engine.errors import Refusal
from engine.text.phones import PHONES, VOWELS, Phones
from engine.text.script import Pronunciation

_MOST_PHONES = 200
# Piper's voices learned eSpeak NG's way of writing these.
_PIPER_IPA = {"r": "ɹ", "ɝː": "ɜː", "u": "uː", "e": "ɛ"}


def check_phones(word: str, given: Sequence[str]) -> Phones:
    """ARPAbet in capitals, with a missing stress digit set to 0. Raises `Refusal` if it is invalid."""
    symbols = given.split() if isinstance(given, str) else given
    if not isinstance(symbols, Sequence) or not 0 < len(symbols) <= _MOST_PHONES:
        raise Refusal(
            "bad_text", f"The phones of “{word}” must be a list of 1 to {_MOST_PHONES} ARPAbet symbols."
        )
    phones = []
    for symbol in symbols:
        match = re.fullmatch(r"([A-Z]+)([012]?)", str(symbol).strip().upper())
        if not match or match[1] not in (VOWELS if match[2] else PHONES):
            raise Refusal("bad_text", f"“{symbol}” in the phones of “{word}” is not an ARPAbet symbol.")
        phones.append(match[1] + (match[2] or "0") if match[1] in VOWELS else match[1])
    return tuple(phones)


def piper_phonemes(pronunciation: Pronunciation) -> str:
    """A pronunciation in the IPA that Piper's voices expect, with stress marks just before the vowels."""
    written = ""
    for syllable in pronunciation.syllables:
        for place, (phone, ipa) in enumerate(zip(syllable.phones, syllable.ipa, strict=True)):
            written += (
                ("", "ˈ", "ˌ")[syllable.stress] if phone in VOWELS and place != syllable.offglide else ""
            )
            written += _PIPER_IPA.get(ipa, ipa)
    return written
