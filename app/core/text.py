"""Normalising text that a user typed."""

import unicodedata
from collections import defaultdict
from functools import cache

import regex

_ACCENT = regex.compile(r"(?<=[\p{Latin}\p{Greek}])\p{M}+")
_LETTERS_WITHOUT_ACCENT = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i", "’": "'", "ʼ": "'"}
)


def one_line(text: str) -> str:
    """Typed text with its white space evened out, and without NUL, which PostgreSQL cannot store."""
    return " ".join(text.replace("\0", " ").split())


def fold(text: str) -> str:
    """Text as it is compared: in lower case, with no accents on Latin or Greek letters."""
    if text.isascii():
        return text.lower()
    return _ACCENT.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_LETTERS_WITHOUT_ACCENT)


def search_pattern(typed: str) -> str:
    """A regular expression that finds `typed` whatever its case and accents.

    SQLite's LIKE knows only ASCII's capitals, and PostgreSQL's depends on the database's locale.
    """
    letters = unicodedata.normalize("NFC", typed)
    return "".join(
        f"[{forms}]"
        if (forms := _forms().get(fold(letter)))
        else f"\\{letter}"
        if letter.isascii()
        else letter
        for letter in letters
    )


@cache
def _forms() -> dict[str, str]:
    """All the letters and digits of the alphabetic scripts, by their folded form."""
    forms: dict[str, str] = defaultdict(str)
    for letter in map(chr, (*range(0x530), *range(0x531, 0x587), *range(0x1E00, 0x2020))):
        if letter.isalnum() or letter in "'’":
            forms[fold(letter)] += letter
    return forms
