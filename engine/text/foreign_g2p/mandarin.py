"""Mandarin G2P: each character's reading in its word, by pypinyin, and the tones as spoken after sandhi."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, product

import regex

from engine.languages import language_data
from engine.text.foreign_g2p.free_variation import MOST_VARIANTS, Syllables
from engine.text.foreign_g2p.pinyin import NEUTRAL, PinyinSyllable, from_dictionary, parse_pinyin
from engine.text.script import SpokenSyllable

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
class MandarinSyllable:
    """A character or a typed syllable of a phrase. `readings` has the most usual first, or is empty.

    `token` is the index of its written word, and `word` tells apart the lexical words of the phrase.
    """

    text: str
    token: int
    word: int
    readings: list[PinyinSyllable] = field(default_factory=list)
    is_suffix: bool = False
    """The -r of erhua, which colours the syllable before it and takes no part in sandhi."""


def is_mandarin(word: str) -> bool:
    """Whether a word is characters or pinyin."""
    return regex.fullmatch(r"\p{Han}+", word) is not None or bool(parse_pinyin(word))


def pronounce_mandarin(words: Sequence[str]) -> list[tuple[Syllables, ...]]:
    """The pronunciations of each written word of a phrase, for which `is_mandarin` holds."""
    phrase = list(_look_up(words))
    toned = [each for each in phrase if not each.is_suffix]
    places = iter(range(len(toned)))
    spoken = [_suffix(each) if each.is_suffix else _spoken(toned, next(places)) for each in phrase]
    for index, each in enumerate(phrase):
        if each.is_suffix and index:
            spoken[index - 1] = list(
                dict.fromkeys([*spoken[index - 1], *map(_before_suffix, spoken[index - 1])])
            )
    found = []
    for _, indices in groupby(range(len(phrase)), lambda index: phrase[index].token):
        variants: list[Syllables] = [()]
        for index in indices:
            variants = [(*start, last) for last, start in product(spoken[index], variants)][:MOST_VARIANTS]
        found.append(tuple(variants))
    return found


def _look_up(words: Sequence[str]) -> Iterator[MandarinSyllable]:
    from pypinyin import pinyin  # Slow to import, and only Mandarin needs it.
    from pypinyin.seg.simpleseg import seg

    number = 0
    for is_typed, run in groupby(enumerate(words), lambda pair: bool(parse_pinyin(pair[1]))):
        if is_typed:
            for token, word in run:
                number += 1
                for text, each in parse_pinyin(word):
                    cut = text.lower().rindex("r") if each.is_rhotic else len(text)
                    yield MandarinSyllable(text[:cut], token, number, [each._replace(is_rhotic=False)])
                    if each.is_rhotic:
                        yield MandarinSyllable(text[cut:], token, number, is_suffix=True)
            continue
        characters = [(token, character) for token, word in run for character in word]
        owners = iter(characters)
        written = "".join(character for _, character in characters)
        pattern = language_data("zh", "lexicon")["erhua"]
        suffixes = (regex.match(pattern, written, pos=index) is not None for index in range(len(written)))
        for word in seg(written):
            number += 1
            for position, (marked,) in enumerate(pinyin(word, errors=lambda text: [[""]] * len(text))):
                token, character = next(owners)
                readings = [from_dictionary(marked)] if marked else []
                if readings and position and character == word[position - 1]:
                    readings.append(readings[0]._replace(tone=NEUTRAL))
                yield MandarinSyllable(character, token, number, readings, next(suffixes))


def _suffix(syllable: MandarinSyllable) -> list[SpokenSyllable]:
    """A typed 儿 may also be read as a syllable of its own."""
    tones = [(NEUTRAL, "r"), *([(2, "ér")] if syllable.readings else [])]
    return [SpokenSyllable(syllable.text, ("ɚ",), ("ɚ",), 0, tone, romanised) for tone, romanised in tones]


def _before_suffix(syllable: SpokenSyllable) -> SpokenSyllable:
    """The suffix -r takes the place of a final's n or i."""
    phones = tuple(_RHOTIC_FINALS.get(phone, phone) for phone in syllable.phones)
    return replace(syllable, phones=phones, ipa=phones)


def _spoken(phrase: Sequence[MandarinSyllable], index: int) -> list[SpokenSyllable]:
    syllable = phrase[index]
    if not syllable.readings:
        return [SpokenSyllable(syllable.text, (), (), 0)]
    readings = [
        each._replace(tone=tone) for each in syllable.readings for tone in _tones(phrase, index, each)
    ]
    light = language_data("zh", "lexicon")["often_neutral"]
    pair = "".join(each.text for each in phrase[max(index - 1, 0) : index + 1])
    if index and pair in language_data("zh", "lexicon")["neutral_words"].split():
        readings.insert(0, readings[0]._replace(tone=NEUTRAL))
    elif index and syllable.text in light:
        readings.append(readings[0]._replace(tone=NEUTRAL))
    return [
        SpokenSyllable(syllable.text, each.phones, each.phones, 0, each.tone, each.marked)
        for each in dict.fromkeys(readings)
    ]


def _tones(phrase: Sequence[MandarinSyllable], index: int, reading: PinyinSyllable) -> list[int]:
    """The tones with which natives say a reading at this place, the most usual first."""
    syllable = phrase[index]
    before = phrase[index - 1].text if index else ""
    after = [each.readings[0].tone if each.readings else 0 for each in phrase[index + 1 : index + 3]]
    following = phrase[index + 1].text if after else ""
    if syllable.text == "不" and reading.letters == "bu":
        tones = [2] if after[:1] == [4] and following != "不" else [4]
        return [NEUTRAL, *tones] if reading.tone == NEUTRAL or (before and before == following) else tones
    if syllable.text == "一":
        if not after or (before and before in "第初" + _DIGITS) or following in _DIGITS + "月号":
            return [1]
        changed = 2 if after[0] in (4, NEUTRAL) else 4
        ends_word = index and phrase[index - 1].word == syllable.word != phrase[index + 1].word
        return [NEUTRAL, changed] if before == following else [1, changed] if ends_word else [changed, 1]
    if reading.tone == 3 and after[:1] == [3]:
        is_one_word = phrase[index + 1].word == syllable.word
        is_pair = len(phrase) == 2
        return [2] if is_pair or (is_one_word and after[1:] != [3]) else [2, 3]
    return [reading.tone]
