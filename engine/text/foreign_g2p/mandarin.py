"""Mandarin G2P for characters and pinyin: each syllable's phones, and its tone as spoken after sandhi."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, product

import regex

from engine.errors import Refusal
from engine.languages import language_data
from engine.text.foreign_g2p.chinese_words import read_characters, readings_of, simplify
from engine.text.foreign_g2p.free_variation import MOST_VARIANTS, Syllables
from engine.text.foreign_g2p.pinyin import NEUTRAL, PinyinSyllable, parse_pinyin
from engine.text.script import SpokenSyllable

SUFFIX = "r"
"""The `romanised` of the -r of erhua, which is a syllable of its own here, in the neutral tone."""
_DIGITS = "零〇一二三四五六七八九十"
_RHOTIC_FINALS = {
    "ai": "a",
    "an": "a",
    "jɛn": "ja",
    "wai": "wa",
    "wan": "wa",
    "ei": "ɤ",
    "ən": "ɤ",
    "in": "i",
}


@dataclass
class _Unit:
    """A character or a typed syllable of a phrase. `readings` has the most usual first, or is empty.

    `token` is the index of its written word, and `word` tells apart the lexical words of the phrase.
    `character` is simplified, and empty for pinyin.
    """

    text: str
    token: int
    word: int
    readings: list[PinyinSyllable] = field(default_factory=list)
    character: str = ""
    is_suffix: bool = False
    is_fixed: bool = False

    @property
    def tones(self) -> list[int]:
        return [each.tone for each in self.readings] or [0]


def is_mandarin(word: str) -> bool:
    """Whether a word is characters or pinyin."""
    return regex.fullmatch(r"\p{Han}+", word) is not None or bool(parse_pinyin(word))


def check_pinyin(word: str, given: Sequence[str]) -> str:
    """A teacher's reading of `word` as one string of pinyin. Raises `Refusal` if it is not pinyin."""
    parts = given.split() if isinstance(given, str) else [str(each).strip() for each in given]
    if wrong := next((part or " " for part in parts if not parse_pinyin(part)), None):
        raise Refusal("bad_text", f"“{wrong[:40]}” for “{word}” is not pinyin. Write it as háng or hang2.")
    return "'".join(parts)


def other_readings(character: str) -> list[SpokenSyllable]:
    """The readings among which a teacher may choose for a character."""
    return [_syllable(character, each) for each in readings_of(character)] if len(character) == 1 else []


def pronounce_mandarin(words: Sequence[str], fixed: Sequence[str]) -> list[tuple[Syllables, ...]]:
    """The pronunciations of each written word of a phrase.

    `fixed` has the pinyin that a teacher chose for each word, or an empty string. Any word without it
    must satisfy `is_mandarin`.
    """
    phrase = list(_with_fixed(list(_look_up(words)), words, fixed))
    toned = [each for each in phrase if not each.is_suffix]
    places = iter(range(len(toned)))
    spoken = [_suffix(each) if each.is_suffix else _spoken(toned, next(places)) for each in phrase]
    for index, each in enumerate(phrase):
        if each.is_suffix and index:
            spoken[index - 1] = list(dict.fromkeys([*spoken[index - 1], *map(_rhotic, spoken[index - 1])]))
    found = []
    for _, indices in groupby(range(len(phrase)), lambda index: phrase[index].token):
        variants: list[Syllables] = [()]
        for index in indices:
            variants = [(*start, last) for last, start in product(spoken[index], variants)][:MOST_VARIANTS]
        found.append(tuple(variants))
    return found


def _look_up(words: Sequence[str]) -> Iterator[_Unit]:
    number = 0
    for is_han, run in groupby(enumerate(words), lambda pair: bool(regex.fullmatch(r"\p{Han}+", pair[1]))):
        if not is_han:
            for token, word in run:
                number += 1
                yield from _typed(word, token, number) or [_Unit(word, token, number)]
            continue
        written = [(token, character) for token, word in run for character in word]
        characters = simplify("".join(character for _, character in written))
        erhua, position = regex.compile(language_data("zh", "lexicon")["erhua"]), 0
        for lexical_word in read_characters(characters):
            number += 1
            for readings in lexical_word:
                token, text = written[position]
                is_suffix = bool(erhua.match(characters, position)) or (
                    text in "儿兒" and readings[0].tone == NEUTRAL
                )
                yield _Unit(text, token, number, readings, characters[position], is_suffix)
                position += 1


def _typed(pinyin: str, token: int, word: int) -> list[_Unit]:
    units = []
    for text, reading in parse_pinyin(pinyin):
        cut = text.lower().rindex("r") if reading.is_rhotic else len(text)
        units.append(_Unit(text[:cut], token, word, [reading._replace(is_rhotic=False)]))
        if reading.is_rhotic:
            units.append(_Unit(text[cut:], token, word, is_suffix=True))
    return units


def _with_fixed(phrase: list[_Unit], words: Sequence[str], fixed: Sequence[str]) -> Iterator[_Unit]:
    for token, run in groupby(phrase, lambda unit: unit.token):
        units = list(run)
        if fixed[token]:
            chosen = _typed(fixed[token], token, units[0].word)
            texts = [each.text for each in (units if len(units) == len(chosen) else chosen)]
            if len(units) == 1 == len(words[token]) < len(chosen) and not words[token].isascii():
                raise Refusal("bad_text", f"“{words[token]}” is one syllable, but its reading has more.")
            units = [
                replace(each, text=text, is_fixed=True) for each, text in zip(chosen, texts, strict=True)
            ]
        yield from units


def _syllable(text: str, reading: PinyinSyllable) -> SpokenSyllable:
    return SpokenSyllable(text, reading.phones, reading.phones, 0, reading.tone, reading.marked)


def _suffix(unit: _Unit) -> list[SpokenSyllable]:
    """A written 儿 may also be read in full."""
    tones = [(NEUTRAL, SUFFIX), *([(2, "ér")] if unit.readings else [])]
    return [SpokenSyllable(unit.text, ("ɚ",), ("ɚ",), 0, tone, romanised) for tone, romanised in tones]


def _rhotic(syllable: SpokenSyllable) -> SpokenSyllable:
    """The suffix -r takes the place of a final's n or i."""
    phones = tuple(_RHOTIC_FINALS.get(phone, phone) for phone in syllable.phones)
    return replace(syllable, phones=phones, ipa=phones)


def _spoken(phrase: Sequence[_Unit], index: int) -> list[SpokenSyllable]:
    unit = phrase[index]
    if not unit.readings:
        return [SpokenSyllable(unit.text, (), (), 0)]
    readings = [each._replace(tone=tone) for each in unit.readings for tone in _tones(phrase, index, each)]
    is_repeated = unit.character == phrase[index - 1].character
    if (
        index
        and unit.character
        and (is_repeated or unit.character in language_data("zh", "lexicon")["often_neutral"])
    ):
        readings.append(readings[0]._replace(tone=NEUTRAL))
    return [_syllable(unit.text, each) for each in dict.fromkeys(readings)]


def _tones(phrase: Sequence[_Unit], index: int, reading: PinyinSyllable) -> list[int]:
    """The tones with which natives say a reading at this place, the most usual first."""
    unit, after = phrase[index], phrase[index + 1 : index + 3]
    before, following = phrase[index - 1].character if index else "", after[0].character if after else ""
    next_tones = after[0].tones if after else [0]
    is_between = bool(before) and before == following
    if (unit.character, reading.letters) == ("不", "bu"):
        tone = 2 if 4 in next_tones else 4
        is_inside = bool(index and after) and phrase[index - 1].word == unit.word == after[0].word
        return [NEUTRAL, tone] if reading.tone == NEUTRAL or is_between else [tone, *[NEUTRAL] * is_inside]
    if unit.character == "一":
        return _tones_of_yi(phrase, index, before, following)
    if not unit.character and not unit.is_fixed and after:
        # Typed bù and yī may be 不 and 一, whose sandhi is not written, or other words.
        if reading[:2] == ("bu", 4) and next_tones[0] == 4:
            return [2, 4]
        if reading[:2] == ("yi", 1):
            return [1, 2 if next_tones[0] in (4, NEUTRAL) else 4]
    if reading.tone != 3 or 3 not in next_tones:
        return [reading.tone]
    if next_tones[0] != 3:
        return [3] if unit.character == following else [2, 3]
    is_chain = len(after) == 2 and after[1].tones[0] == 3
    if len(phrase) == 2 or (after[0].word == unit.word and not is_chain):
        return [2]
    # In a chain, a word of one syllable keeps its third tone before a word that has the sandhi.
    return [3, 2] if is_chain and after[0].word == after[1].word != unit.word else [2, 3]


def _tones_of_yi(phrase: Sequence[_Unit], index: int, before: str, following: str) -> list[int]:
    """一 keeps its first tone as a digit, an ordinal and the end of a word."""
    if not following or (before and before in "第初" + _DIGITS) or following in _DIGITS + "月号":
        return [1]
    tones = phrase[index + 1].tones
    changed = 2 if 4 in tones or tones == [NEUTRAL] else 4
    if before == following:
        return [NEUTRAL, changed]
    if index and phrase[index - 1].word == phrase[index].word != phrase[index + 1].word:
        return [1, changed]
    return [changed] if following in language_data("zh", "lexicon")["counted_by_yi"] else [changed, 1]
