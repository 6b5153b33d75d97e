"""Language names and tags, and display formatting of lesson text."""

import unicodedata
from collections.abc import Collection

import regex

from engine.api.text import BREAK_DOTS, normalise_tag
from engine.api.text import LANGUAGES as ENGINE_LANGUAGES

LANGUAGES = dict(ENGINE_LANGUAGES)
"""The names of the languages that the pages list. A lesson may have any other tag too."""

_TAGS = {
    **{name.casefold(): tag for tag, name in LANGUAGES.items()},
    **{name.partition(" (")[0].casefold(): tag.partition("-")[0] for tag, name in LANGUAGES.items()},
    "mandarin": "zh",
}
_TONAL = frozenset({"zh", "cmn", "yue", "hak", "th", "vi", "yo"})
# Between Chinese characters or katakana, the same dot parts names.
_SYLLABLE_DOT = regex.compile(
    rf"(?<=[\p{{L}}\p{{M}}\-])[{BREAK_DOTS}](?![\p{{Han}}\p{{Katakana}}])(?=[\p{{L}}\-])"
)
_JOINS_ONWARD = regex.compile(r"\p{Joining_Type=D}\p{M}*\Z")
_JOINS_BACK = regex.compile(r"[\p{Joining_Type=D}\p{Joining_Type=R}]")
_ZERO_WIDTH_JOINER = "\u200d"
_SHORT_LETTERS = 14
_LONG_LETTERS = 70


def language_name(tag: str) -> str:
    return LANGUAGES.get(tag, tag)


def language_tag(typed: str) -> str:
    """The tag for a tag or for a listed name, such as “Spanish” or “English (British)”. Raises Refusal."""
    return _TAGS.get(typed.casefold()) or normalise_tag(typed)


def is_tonal(tag: str) -> bool:
    return tag.partition("-")[0] in _TONAL


def display_text(text: str, language: str) -> str:
    """Strip a teacher's syllable-break dots from a text. Catalan's l·l is spelling, and stays."""

    def kept(dot: regex.Match[str]) -> str:
        around = text[dot.start() - 1 : dot.end() + 1].lower()
        return dot[0] if language.partition("-")[0] == "ca" and around == "l·l" else ""

    return _SYLLABLE_DOT.sub(kept, text)


def split_highlights(text: str, words: Collection[str]) -> list[tuple[str, bool]]:
    """Split a text into (piece, is one of `words`) pairs, for highlighting."""
    if not words:
        return [(text, False)]
    pieces = regex.split(r"(?<!\w)(\L<words>)(?!\w)", text, words=words)
    return [(piece, place % 2 == 1) for place, piece in enumerate(pieces) if piece]


def with_joiners(before: str, letters: str, after: str) -> str:
    """Add zero-width joiners to part of a word, so that Arabic letters keep their contextual forms."""

    def joiner(left: str, right: str) -> str:
        return _ZERO_WIDTH_JOINER if _JOINS_ONWARD.search(left) and _JOINS_BACK.match(right) else ""

    return joiner(before, letters) + letters + joiner(letters, after)


def size_class(text: str) -> str:
    """CSS size class for a text by its width. A wide (CJK) character counts as three letters."""
    width = sum(3 if unicodedata.east_asian_width(letter) == "W" else 1 for letter in text)
    return "short" if width <= _SHORT_LETTERS else "long" if width > _LONG_LETTERS else ""
