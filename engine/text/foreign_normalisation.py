"""Text normalisation outside English: tokens become written words, each with the ways to read it."""

import unicodedata
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import regex

from engine.languages import language_data
from engine.text.chinese_numbers import chinese_rules, spell_chinese_numerals
from engine.text.european_numerals import NumeralRules
from engine.text.foreign_numbers import NUMBER_ERRORS, spell_numerals, unreadable_number
from engine.text.reading_rules import Rule
from engine.text.tokens import TextToken
from engine.text.unspaced_scripts import CHINESE


class NormalisedWord(NamedTuple):
    """A written word and its readings in plain words, the most usual first.

    `is_spelled` is true where the one reading is the word's own letters.
    """

    token: TextToken
    readings: tuple[str, ...]
    is_spelled: bool


def normalise_foreign(tokens: Sequence[TextToken], tag: str) -> list[NormalisedWord]:
    """Tokens that are read as a whole, such as “14:30 Uhr”, become one word. Raises `Refusal`."""
    rules = _rules_for(tag)
    plain = [_plain(token) for token in tokens]
    gaps = [regex.sub(r"[^\S\n]+", " ", token.gap) for token in tokens]
    line = "".join(word + gap for word, gap in zip(plain, gaps, strict=True))
    starts = [0, *accumulate(len(word + gap) for word, gap in zip(plain, gaps, strict=True))]
    # A match must end with a token, or with the sign after it.
    ends = {
        starts[index] + len(word) + extra: index
        for index, word in enumerate(plain)
        for extra in range(1 + gaps[index].startswith((".", "°")))
    }
    all_caps = line == line.upper()
    words, index = [], 0
    while index < len(tokens):
        try:
            match, readings = next(_matches(rules, line, starts[index], ends), (None, ()))
            last = ends[match.end()] if match else index
            token = _joined(tokens[index : last + 1], has_dot=bool(match and match.groupdict().get("dot")))
            typed = plain[index].lower() if all_caps else plain[index]
            readings = readings or [_spell(typed, tag)]
        except NUMBER_ERRORS as error:
            raise unreadable_number(tokens[index].text) from error
        words.append(NormalisedWord(token, tuple(dict.fromkeys(readings)), list(readings) == [typed]))
        index = last + 1
    return words


def _rules_for(tag: str) -> Sequence[Rule]:
    language = tag.partition("-")[0]
    if language in CHINESE:
        return chinese_rules()
    return NumeralRules.of(tag).rules if language_data(language, "normalisation") else ()


def _plain(token: TextToken) -> str:
    """The token's plain form with ASCII digits, and with the ordinal sign º kept apart from degrees."""
    plain = token.plain[:-1] + "º" if len(token.text) > 1 and token.text.endswith("º") else token.plain
    return "".join(str(unicodedata.decimal(character, character)) for character in plain)


def _matches(
    rules: Sequence[Rule], line: str, start: int, ends: dict[int, int]
) -> Iterator[tuple[regex.Match[str], Sequence[str]]]:
    for pattern, read in rules:
        if (match := pattern.match(line, start)) and match.end() in ends and (readings := read(match)):
            yield match, readings


def _joined(tokens: Sequence[TextToken], *, has_dot: bool) -> TextToken:
    *others, last = tokens
    text = "".join(each.text + each.gap for each in others) + last.text
    plain = "".join(each.plain + each.gap for each in others) + last.plain
    gap = (last.gap[1:] or " ") if has_dot else last.gap
    return TextToken(f"{text}{'.' * has_dot}", tokens[0].offset, plain, gap)


def _spell(word: str, tag: str) -> str:
    return spell_chinese_numerals(word) if tag.partition("-")[0] in CHINESE else spell_numerals(word, tag)
