"""Tokenisation of typed text into written words, with their character offsets."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import regex

BREAK_DOTS = "·‧∙⋅•"
APOSTROPHES = "'’‘ʼ`´′"
_HYPHENS = r"\-‐‑﹣－"
_INVISIBLE = r"\p{Default_Ignorable_Code_Point}\u20e3"
_SPACELESS = r"\p{Han}\p{Hiragana}\p{Katakana}ー"

_START = rf"[[\p{{L}}\p{{N}}]--[{_SPACELESS}{_INVISIBLE}ʼʻ]]"
_CORE = rf"{_START}(?:[{_INVISIBLE}]*+(?:{_START}|ʻ|(?![{_INVISIBLE}])\p{{M}}))*"
# Thousands with ordinary spaces, but not a phone number or two numbers side by side.
_SPACED_THOUSANDS = r"""
    (?<![\d)+][ ]?) \p{Sc}? (?:[1-9]\d?|[1-9]\d\d(?=[ ]000)) (?:[ ]\d{3})+
    (?![ ]?\d|[\w\-]|[.,]\d)"""
_PREFIX = rf"""
    (?: (?:(?<![^\s(\[=“"])[\-−–+])?
        (?:(?:US|AU?|CA?|NZ|HK)?\p{{Sc}}[ \xa0]?[\-−]?|\#)? (?:(?<![\w.])\.)? (?=\d)
      | [{APOSTROPHES}] (?=(?i:em|tis|twas|til|n)\b) )?"""
# The two parts of a contraction, which some keyboards and some exports set apart: “it 's”.
_HOST = r"\b(?i:i|you|s?he|it|we|they|that|t?here|what|who|let|\w+n)"
_CLITIC = rf"(?:s|t|d|m|ll|re|ve)(?![\w{APOSTROPHES}{_HYPHENS}])"
_JOINER = rf"""
    [{_INVISIBLE}]*+
    (?: [{APOSTROPHES}{_HYPHENS}{BREAK_DOTS}/&@+=×÷^׳״]
      | [{_HYPHENS}][{BREAK_DOTS}] | [{BREAK_DOTS}][{_HYPHENS}]
      | (?<=\d) (?: [.,:*⁄٫٬] | %?[{_HYPHENS}–‒]\p{{Sc}}? ) (?=\d)
      | (?<=\d) [\xa0\u2009\u202f] (?=\d{{3}}(?!\d))
      | (?<=\d) ° (?=[CF]\b)
      | (?<=\p{{Ll}}) -\r?\n (?=\p{{Ll}})
      | (?<={_HOST}) (?:[ ][{APOSTROPHES}][ ]?|[{APOSTROPHES}][ ]) (?={_CLITIC})
      | (?<=n) " (?=t\b) | (?<=\p{{L}}) [ ] (?=n[{APOSTROPHES}]t\b)
      | (?<=(?<![\w{APOSTROPHES}])\p{{L}}|\bPh|\d[aApP]) \. (?=\p{{L}}(?![\w{APOSTROPHES}]))
      | (?<=\bwww) \. | \. (?=(?:com|org|net|edu|gov|co|uk|io)\b) )
    [{_INVISIBLE}]*+"""
_SUFFIX = r"(?: (?<=\p{N}) (?:[%％°℃℉\p{Sc}]|\+(?!\S)) | (?<=\b[A-G]) (?:\+\+?|\#) (?!\w) | (?<=\bw)/ )?"
_SYMBOL = r"(?<!\S) [&+=×÷−%@°℃℉\p{Sc}] (?![^\s.,;?!]) | [№§] | (?<=\d\s) (?:[<>*/](?=\s\d)|°[CF]\b)"
# A Chinese character is a word. In Japanese a word is kanji with the kana that follow, or a run of kana.
_CHARACTER = rf"[{_SPACELESS}]"
_KANA = rf"[{BREAK_DOTS}]?[\p{{Hiragana}}ー]\p{{M}}*"
_JAPANESE = rf"(?:\p{{Han}}(?:[{BREAK_DOTS}]?\p{{Han}})*|\p{{Hiragana}}\p{{M}}*)(?:{_KANA})*" + (
    rf"|\p{{Katakana}}(?:[{BREAK_DOTS}]?[\p{{Katakana}}ーｰﾞﾟ\p{{M}}])*"
)
# Typed smileys and a terminal's colour codes hold letters, but nobody reads them out.
_UNSPOKEN = (
    r"(?: (?<![^\s.!]) [:;]-?[DPp] (?!\S) | (?<![^\s.!]|\d\s) <3 (?!\S) | \x1b\[[\d;]*m ) (*SKIP)(*FAIL)"
)
_WORD = rf"""
    {_UNSPOKEN} | {_SPACED_THOUSANDS} | {_PREFIX} {_CORE} (?:{_JOINER} {_CORE})* {_SUFFIX} | {_SYMBOL}"""

_PAUSE = regex.compile(rf"[\p{{Terminal_Punctuation}}…—–―()\[\]\n\r\u2028\u2029]|--|\s[{_HYPHENS}]\s")
_STOP = regex.compile(r"\p{Terminal_Punctuation}")
_FOLDS = str.maketrans(
    dict.fromkeys(APOSTROPHES, "'")
    | dict.fromkeys("‐‑–‒−", "-")
    | dict.fromkeys("\xa0\u2009\u202f" + BREAK_DOTS, "")
    | {"№": "number", "²": "^2", "³": "^3"}
    | {fraction: f" {fraction}" for fraction in "¼½¾⅓⅔⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"}
)
# Joiners change the spelling in Persian and the Indic scripts; elsewhere they are noise.
_UNSEEN = regex.compile(rf"(?![\u200c\u200d](?<=[\p{{Arabic}}\p{{ccc=9}}].))[{_INVISIBLE}]")


class TextToken(NamedTuple):
    """A written word. `plain` is the `plain_form` of `text`, and `gap` is the text up to the next word."""

    text: str
    offset: int
    plain: str
    gap: str

    @property
    def ends_phrase(self) -> bool:
        """Whether punctuation at which a reader may pause follows the word."""
        return self.gap != " " and _PAUSE.search(self.gap) is not None

    @property
    def spoken_gap(self) -> str:
        """The gap for TTS: at most one punctuation mark, since a voice would read out the others."""
        if not self.ends_phrase:
            return " " if self.gap else ""
        stop = _STOP.search(self.gap)
        return f"{stop[0] if stop else ','} "


def plain_form(text: str) -> str:
    """Text in Unicode NFKC, with ASCII apostrophes and hyphens, and no invisible characters or break dots."""
    if text.isascii() and "`" not in text:
        return text
    return unicodedata.normalize("NFKC", _UNSEEN.sub("", text).translate(_FOLDS)).replace("⁄", "/").strip()


def graphemes(text: str) -> list[str]:
    """The grapheme clusters of a text: each letter with its combining marks."""
    return list(text) if text.isascii() else regex.findall(r"\X", text)


@cache
def _word_pattern(japanese: bool) -> regex.Pattern[str]:
    return regex.compile(f"{_WORD} | {_JAPANESE if japanese else _CHARACTER}", regex.V1 | regex.X)


def tokenise(text: str, *, japanese: bool = False) -> Iterator[TextToken]:
    """The words of a text in order, without the punctuation around them."""
    matches = _word_pattern(japanese).finditer(text)
    word = next(matches, None)
    while word:
        following = next(matches, None)
        gap = text[word.end() : following.start() if following else None]
        yield TextToken(word[0], word.start(), plain_form(_repair_typing(word[0])), gap)
        word = following


def _repair_typing(word: str) -> str:
    """A word without inner spaces or line-break hyphens, and with mistyped ° and ' corrected."""
    if word.isalpha():
        return word
    return regex.sub(r"(?<=\d)º", "°", regex.sub(r" |-\r?\n", "", word)).replace('"', "'")


def typed_syllables(text: str) -> list[str]:
    """A word split at the dots with which a teacher marks syllables, as in hap·py."""
    return [text] if text.isascii() else regex.split(f"[{BREAK_DOTS}]", text)
