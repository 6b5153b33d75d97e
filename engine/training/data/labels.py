"""Phone labels for training speech in any language.

A language that Sayable checks has its own inventory. The others only lend their sounds to the recogniser:
their labels are eSpeak NG's, corrected where it writes one symbol for several sounds, in one inventory.
"""

import re
from dataclasses import replace
from functools import cache

from engine.acoustic.inventory import PhoneInventory, inventory_of
from engine.errors import Refusal
from engine.languages import checked_language
from engine.manifest import Row
from engine.scoring.phone.thresholds import SHARED
from engine.text.frontend import read_text
from engine.text.script import Pronunciation, Script, SpokenSyllable

_SHARED_INVENTORY = {
    "phones": "i ɪ e ɛ æ a aː ɑ ɔ o ʊ u ə ɐ y ø œ ɨ eɪ oʊ aɪ aʊ ɔɪ ɑ̃ ɔ̃ "
    "p b t d k ɡ f v θ ð s z ʃ ʒ ç x h β ɣ ɕ "
    "ts tʃ dʒ tɕ m n ɲ ŋ l ʎ ɾ r ʁ j w tap-or-trill any-r ʋ ɵ ʌ",
    "units": {
        "tap-or-trill": "ɾ r", "any-r": "ɾ r ʁ ɹ", "ʋ": "v w β", "ɵ": "ø ʏ y", "ʌ": "ɐ ə a", "j": "j i",
    },
    "accepted": {
        "i": "ɪ", "e": "ɛ", "o": "ɔ", "u": "ʊ", "a": "aː ɐ ɑ", "ø": "œ", "y": "ʏ", "b": "β", "d": "ð",
        "ɡ": "ɣ", "n": "ŋ", "p": "pʰ", "t": "tʰ", "k": "kʰ", "x": "ç", "w": "u", "ɛ": "e", "ɔ": "o",
    },
    "near": [
        "e i", "ɛ i", "o u", "ɔ u", "a e", "a o", "y u", "y i", "ø o",
        "p b", "t d", "k ɡ", "s z", "ʃ ʒ", "f v",
        "ʃ s", "ts s", "x k", "x ɡ", "m n", "n ɲ", "ɾ r", "ɾ l", "ɾ d", "tap-or-trill l",
    ],
    "foreign": {"ɹ": "ɹ ɝ", "[eɪ]": "eɪ", "[oʊ]": "oʊ", "[ə]": "ə ʌ", "[æ]": "æ"},
    "rivals": {"e": "[eɪ] [ə]", "o": "[oʊ] [ə]", "a": "[ə] [æ]", "ɾ": "ɹ", "r": "ɹ", "tap-or-trill": "ɹ"},
}  # fmt: skip
_RESPELLINGS = {
    "r": "tap-or-trill", "ɾ": "tap-or-trill", "ɹ": "tap-or-trill", "ɭ": "l", "ɫ": "l", "ɯ": "ɨ", "ʉ": "ɵ",
    "ɜ": "ɐ", "c": "k", "ɟ": "ɡ", "ʝ": "j", "ʑ": "ʒ", "dʑ": "dʒ", "ɱ": "m", "ss": "s", "ʂ": "ʃ", "dz": "d z",
    "ai": "aɪ", "au": "aʊ", "oɪ": "ɔɪ", "oi": "ɔɪ", "ei": "eɪ", "ɛɪ": "eɪ", "ou": "oʊ", "ʌʊ": "aʊ", "ɐ̃": "ɑ̃",
    "ɐ̃ʊ̃": "ɑ̃ w", "ũ": "u", "eʊ": "e w", "uɪ": "u j", "ui": "u j", "iɪ": "i", "ea": "j a", "ɔa": "w a",
    "ja": "j a", "ju": "j u", "uo": "u o", "ie": "i e", "æi": "aɪ", "æy": "æ y", "yø": "y ø", "œy": "œ y",
    "sx": "x", "r̝": "ʒ", "r̝̊": "ʃ",
}  # fmt: skip
_CORRECTIONS = {
    "eu": {"r": "r", "ɾ": "ɾ"},
    "it": {"ɪ": "i", "ʊ": "u"},
    "pt": {"ʊ": "u"},
    "fi": {"ɪ": "i", "a": "ɑ"},
    "tr": {"ɪ": "i", "ʊ": "u", "ɔ": "o", "æ": "ɛ"},
    "ru": {"y": "ɨ", "ɑ": "a"},
    "hu": {"ɑ": "ɔ"},
    "nl": {"r": "any-r", "ɾ": "any-r", "ɣ": "x"},
    "sv": {"r": "any-r"},
}
"""Where eSpeak NG's symbol for a language is not the IPA's, or is exact where it usually is not."""
_DETAIL = re.compile("[ʲ\u0329\u033a\u033b]|(?<!a)ː")
"""Palatalisation, syllabicity, place and length, which no unit tells apart."""


def label_language(tag: str) -> str:
    """The name of the inventory that labels speech in the language `tag`."""
    return checked_language(tag) or SHARED


@cache
def label_inventory(language: str) -> PhoneInventory:
    """`language` is as `label_language` gives it."""
    return (
        PhoneInventory.from_data(SHARED, _SHARED_INVENTORY) if language == SHARED else inventory_of(language)
    )


def labelled_script(row: Row) -> Script | None:
    """The row's text in the phones of its label inventory, or None if it is unreadable or has others."""
    is_british = row.fields.get("accent") in ("england", "australia")
    try:
        script = read_text(row.text, language="en-GB" if is_british else row.language, phones=row.phones)
    except Refusal:
        return None
    language = label_language(row.language)
    if language == SHARED:
        respellings = _RESPELLINGS | _CORRECTIONS.get(row.language, {})
        words = (
            replace(word, pronunciations=tuple(_respelled(each, respellings) for each in word.pronunciations))
            for word in script.words
        )
        script = replace(script, words=tuple(words))
    return script if label_inventory(language).can_score(script) else None


def _respelled(pronunciation: Pronunciation, respellings: dict[str, str]) -> Pronunciation:
    syllables: list[SpokenSyllable] = []
    for syllable in pronunciation.syllables:
        plain = (_DETAIL.sub("", phone) for phone in syllable.phones)
        phones = [part for phone in plain for part in respellings.get(phone, phone).split()]
        # A doubled r, as in Italian, is one trill.
        if syllables and phones[:1] == [*syllables[-1].phones[-1:]] == ["tap-or-trill"]:
            syllables[-1], phones[0] = replace(syllables[-1], phones=syllables[-1].phones[:-1]), "r"
        syllables.append(replace(syllable, phones=tuple(phones)))
    return replace(pronunciation, syllables=tuple(syllables))
