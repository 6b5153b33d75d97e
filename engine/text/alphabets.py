"""Detection of words in a writing system that the text's language does not use."""

import unicodedata

import regex

from engine.errors import Refusal
from engine.text.languages import LANGUAGES, espeak_voice
from engine.text.tokens import TextToken

# Latin letters pass everywhere, because names and brands keep them in any language.
_ALPHABETS = {
    "Cyrillic": "ba be bg bs cv kaa kk ky mk nog ru sr tt uk uz", "Greek": "el grc", "Hebrew": "he",
    "Arabic": "ar fa ku sd ug ur", "Devanagari": "hi kok mr ne", "Bengali": "as bn bpy", "Gujarati": "gu",
    "Gurmukhi": "pa", "Oriya": "or", "Tamil": "ta", "Telugu": "te", "Kannada": "kn", "Malayalam": "ml",
    "Sinhala": "si", "Thai": "th", "Myanmar": "my shn", "Georgian": "ka", "Armenian": "hy hyw",
    "Ethiopic": "am ti", "Cherokee": "chr", "Hangul": "ko", "Han": "zh cmn yue hak ja ko", "Hiragana": "ja",
    "Katakana": "ja",
}  # fmt: skip
_NAMES = {"CJK": "Chinese", "HIRAGANA": "Japanese", "KATAKANA": "Japanese", "HANGUL": "Korean"}


def check_alphabet(token: TextToken, tag: str) -> None:
    """Raise `Refusal` for letters that the language's G2P cannot read. A language without G2P takes any."""
    if token.plain.isascii() or espeak_voice(tag) is None:
        return
    language = tag.partition("-")[0]
    own = "".join(rf"\p{{{name}}}" for name, users in _ALPHABETS.items() if language in users.split())
    # μ is also the prefix of units such as μg.
    if stray := regex.search(rf"(?!μ[gm]\b)[\p{{L}}--[\p{{Latin}}\p{{Common}}{own}]]", token.plain, regex.V1):
        alphabet = unicodedata.name(stray[0], "OTHER").split()[0]
        name = dict(LANGUAGES).get(language, tag).partition(" (")[0]
        letters = _NAMES.get(alphabet, alphabet.title())
        raise Refusal(
            "bad_text",
            f"“{token.text}” has {letters} letters, but the language is {name}. "
            "Choose the text's language, or change the word.",
        )
