"""Normalising text that a user typed."""

import unicodedata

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
