"""Splitting pasted text into lines or sentences, each with its starting line number."""

from collections.abc import Iterator
from itertools import pairwise

import regex

from engine.api.text import TextToken, precedes_name, tokenise

_BULLET = regex.compile(r"^(?:[•◦▪*\-–]|\d{1,3}[.)])\s+")
# A stop with the marks that close after it, and then a space, which Chinese and Japanese do without.
_SENTENCE_END = regex.compile(r"\p{Sentence_Terminal}+(?:[\p{Pe}\p{Pf}\"'“]|\s»)*\s|[。！？]+[\p{Pe}\p{Pf}]*")
_ENDS_A_LINE = regex.compile(r"[\p{Sentence_Terminal}:…][\p{Pe}\p{Pf}\"']*$")
_MIN_WRAPPED_LINE_LENGTH = 40
_STREETS = frozenset({"st", "dr"})
_MAX_ABBREVIATION_LENGTH = 4


def lines_of(typed: str) -> list[tuple[int, str]]:
    lines = (" ".join(line.replace("\0", " ").split()) for line in typed.splitlines())
    return [(number, line) for number, line in enumerate(lines, 1) if line]


def sentences_of(typed: str) -> list[tuple[int, str]]:
    """Split text into sentences, removing list bullets and joining hard-wrapped lines."""
    paragraphs: list[tuple[int, str]] = []
    last_number, last_line = 0, ""
    for number, line in lines_of(typed):
        if number == last_number + 1 and _is_wrapped(last_line, line):
            start, text = paragraphs.pop()
            paragraphs.append((start, f"{text} {line}"))
        elif any(map(str.isalnum, line)):  # Not a rule such as * * *.
            paragraphs.append((number, _BULLET.sub("", line)))
        else:
            continue
        last_number, last_line = number, line
    return [(number, sentence) for number, text in paragraphs for sentence in _sentences(text)]


def _is_wrapped(line: str, following: str) -> bool:
    if len(line) < _MIN_WRAPPED_LINE_LENGTH or _ENDS_A_LINE.search(line) or _BULLET.match(following):
        return False
    return following[0].islower() or _SENTENCE_END.search(f"{following} ") is not None


def _sentences(paragraph: str) -> Iterator[str]:
    start, before = 0, ""
    for word, following in pairwise(tokenise(paragraph)):
        end = _SENTENCE_END.search(word.gap)
        if end and not following.text[0].islower() and not _is_abbreviation(before, word, following):
            stop = word.offset + len(word.text) + end.end()
            yield paragraph[start:stop].strip()
            start, before = stop, ""
        else:
            # A sentence's first word has a capital whatever it is, so it says nothing about the next.
            before = word.text if before else "first"
    yield paragraph[start:].strip()


def _is_abbreviation(before: str, word: TextToken, following: TextToken) -> bool:
    """Whether a full stop marks an abbreviation, as in “Dr. Lee”, “J. Smith” and “No. 5”."""
    if word.gap.strip() != ".":
        return False
    if word.plain.lower() in _STREETS and before[:1].isupper():  # “on Elm St. He…”
        return False
    if following.text[0].isdigit():
        return word.plain.isalpha() and len(word.plain) <= _MAX_ABBREVIATION_LENGTH
    is_initial = len(word.plain) == 1 and word.plain.isupper() and word.plain != "I"
    return is_initial or precedes_name(word.plain)
