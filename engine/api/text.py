"""The text front end: tokens, the lexicon, G2P, the phone inventory and languages."""

from engine.text.abbreviations import precedes_name
from engine.text.amendments import amended_pronunciations, headword, headwords_in, is_headword
from engine.text.asides import blank_asides
from engine.text.cmu_dictionary import look_up
from engine.text.frontend import LONGEST_WORD, read_text
from engine.text.g2p import from_ipa
from engine.text.languages import LANGUAGES, is_right_to_left, normalise_tag
from engine.text.lexicon import is_initialism, pronounce
from engine.text.orthographic_syllables import syllabify_written_word
from engine.text.phones import (
    CONFUSED_PAIRS,
    PHONES,
    VOWELS,
    PhoneInfo,
    Phones,
    is_vowel,
    nuclei,
    strip_stress,
)
from engine.text.script import Pronunciation, Script, WrittenWord
from engine.text.tokens import BREAK_DOTS, TextToken, tokenise
from engine.text.tunes import sentences

__all__ = [
    "BREAK_DOTS",
    "CONFUSED_PAIRS",
    "LANGUAGES",
    "LONGEST_WORD",
    "PHONES",
    "VOWELS",
    "PhoneInfo",
    "Phones",
    "Pronunciation",
    "Script",
    "TextToken",
    "WrittenWord",
    "amended_pronunciations",
    "blank_asides",
    "from_ipa",
    "headword",
    "headwords_in",
    "is_headword",
    "is_initialism",
    "is_right_to_left",
    "is_vowel",
    "look_up",
    "normalise_tag",
    "nuclei",
    "precedes_name",
    "pronounce",
    "read_text",
    "sentences",
    "strip_stress",
    "syllabify_written_word",
    "tokenise",
]
