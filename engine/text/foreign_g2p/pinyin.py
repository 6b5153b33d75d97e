"""Pinyin: parsing of typed syllables, and their initials and finals in IPA."""

import unicodedata
from functools import cache
from typing import NamedTuple

import regex

NEUTRAL = 5
_MARKS = "\u0304\u0301\u030c\u0300"
_INITIALS = {
    "b": "p", "p": "pʰ", "m": "m", "f": "f", "d": "t", "t": "tʰ", "n": "n", "l": "l", "g": "k", "k": "kʰ",
    "h": "x", "j": "tɕ", "q": "tɕʰ", "x": "ɕ", "zh": "ʈʂ", "ch": "ʈʂʰ", "sh": "ʂ", "r": "ʐ", "z": "ts",
    "c": "tsʰ", "s": "s",
}  # fmt: skip
_FINALS = {
    "a": "a", "o": "wo", "e": "ɤ", "ê": "ei", "i": "i", "u": "u", "ü": "y", "er": "ɚ", "ai": "ai", "ei": "ei",
    "ao": "au", "ou": "ou", "an": "an", "en": "ən", "ang": "aŋ", "eng": "əŋ", "ong": "ʊŋ", "ia": "ja",
    "ie": "je", "iao": "jau", "iu": "jou", "iou": "jou", "io": "jou", "ian": "jɛn", "in": "in", "iang": "jaŋ",
    "iai": "ja", "ing": "iŋ", "iong": "jʊŋ", "ua": "wa", "uo": "wo", "uai": "wai", "ui": "wei", "uei": "wei",
    "uan": "wan", "un": "wən", "uen": "wən", "uang": "waŋ", "ueng": "wəŋ", "uong": "wəŋ", "üe": "ɥe",
    "ue": "ɥe", "üan": "ɥɛn", "ün": "yn", "n": "ən", "ng": "əŋ", "m": "ən",
}  # fmt: skip
# Spelling rules undone: y and w stand for a final's medial, and ü loses its dots after j, q and x.
_SPELLINGS = (("^yu|(?<=^[jqx])u", "ü"), ("^yi?", "i"), ("^wu?", "u"))


class PinyinSyllable(NamedTuple):
    """Letters without a tone mark, a tone from 1 to 5, and whether the syllable ends in the suffix -r."""

    letters: str
    tone: int
    is_rhotic: bool = False

    @property
    def marked(self) -> str:
        """The syllable as it is printed: hǎo, huār."""
        vowel = regex.search("[aeê]|o(?=u)|[iouü](?![aeiou])|[nm](?=g?$)", self.letters)
        end = vowel.end() if vowel else len(self.letters)
        text = self.letters[:end] + _MARKS[self.tone - 1 : self.tone] + self.letters[end:]
        return unicodedata.normalize("NFC", text) + "r" * self.is_rhotic

    @property
    def is_valid(self) -> bool:
        """False for the few dictionary readings, such as hm, that are no initial and final."""
        return _syllable_pattern().fullmatch(self.letters) is not None or self.letters in ("n", "ng", "m")

    @property
    def phones(self) -> tuple[str, ...]:
        """An optional initial and one final. The suffix -r is not among them."""
        letters = self.letters
        for pattern, spelling in _SPELLINGS:
            letters = regex.sub(pattern, spelling, letters)
        if letters in _FINALS:
            return ("ou" if letters == "o" else _FINALS[letters],)
        initial = letters[:2] if letters[:2] in _INITIALS else letters[0]
        final = letters[len(initial) :]
        is_apical = final == "i" and initial[0] in "zcsr"
        return _INITIALS[initial], "ɨ" if is_apical else _FINALS[final]


@cache
def _syllable_pattern() -> regex.Pattern[str]:
    from pypinyin.pinyin_dict import pinyin_dict  # Slow to import, and only Mandarin needs it.

    marked = {each for readings in pinyin_dict.values() for each in readings.split(",")}
    known = {_unmarked(each) for each in marked if regex.search("[aeiou]", _unmarked(each).replace("ü", "u"))}
    spellings = "|".join(sorted(known | {"yai", "lue", "nue"}, key=len, reverse=True))
    # In a word, a syllable that starts with a vowel follows an apostrophe or a tone digit.
    return regex.compile(rf"(?:(?P<letters>{spellings})(?P<r>r?)(?P<end>[0-5]r??['\-]?|['\-]|(?![aeo])))+")


def _unmarked(text: str) -> str:
    return unicodedata.normalize("NFC", regex.sub(f"[{_MARKS}]", "", unicodedata.normalize("NFD", text)))


def _marked_tones(text: str) -> list[int]:
    return [_MARKS.index(each) + 1 for each in unicodedata.normalize("NFD", text) if each in _MARKS]


def from_dictionary(marked: str) -> PinyinSyllable:
    """One of pypinyin's syllables."""
    return PinyinSyllable(_unmarked(marked), (*_marked_tones(marked), NEUTRAL)[0])


def from_numbered(numbered: str) -> PinyinSyllable:
    """A syllable as CC-CEDICT writes it: lu:4. Its r5 is the suffix -r."""
    letters = numbered.rstrip("12345").replace("u:", "ü")
    return PinyinSyllable(
        "er" if letters == "r" else letters, int(numbered[-1]) if numbered[-1].isdecimal() else NEUTRAL
    )


def parse_pinyin(word: str) -> list[tuple[str, PinyinSyllable]]:
    """The syllables of typed pinyin, each with its text. Empty if `word` is not pinyin.

    A syllable with no mark or digit has the neutral tone.
    """
    if regex.search(r"\p{Han}", word):
        return []
    letters = regex.findall(r"[uU]:|\X", word)
    folded = [each.lower().replace("u:", "ü").replace("v", "ü").replace("ɑ", "a") for each in letters]
    # A breve is often typed for the third tone's caron.
    folded = [unicodedata.normalize("NFD", each).replace("\u0306", "\u030c") for each in folded]
    plain = "".join(map(_unmarked, folded))
    if len(plain) != len(letters) or not (match := _syllable_pattern().fullmatch(plain)):
        return []
    syllables = []
    groups = match.capturesdict()
    for start, end, spelled, suffix, ending in zip(
        match.starts("letters"), match.ends("end"), groups["letters"], groups["r"], groups["end"], strict=True
    ):
        tones = _marked_tones("".join(folded[start:end])) + [
            int(d) or NEUTRAL for d in ending if d.isdecimal()
        ]
        if len(set(tones)) > 1:
            return []
        spelled = regex.sub("(?<=[jqxy])ü", "u", regex.sub("(?<=[ln])ue", "üe", spelled))
        syllable = PinyinSyllable(spelled, (*tones, NEUTRAL)[0], "r" in suffix + ending)
        syllables.append(("".join(letters[start:end]), syllable))
    return syllables
