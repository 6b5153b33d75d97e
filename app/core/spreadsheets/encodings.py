"""Detecting the encoding of a text file: Unicode, or a legacy code page judged by the spelling it gives.

Statistical detectors need paragraphs, and a roster may have one accented letter. Any bytes can be read in
most code pages, but a wrong one gives words that no language spells, such as “Dvoøák” or “Ayþe”.
"""

import codecs
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import islice

import regex

from app.core.errors import Invalid

_WESTERN = "cp1252"
# Each code page has a name for people, and the letters beyond ASCII of each language that uses it.
_CODE_PAGES: dict[str, tuple[str, str]] = {
    _WESTERN: ("Western European", "áéíóúýþðæö äöõüšž"),
    "cp1250": ("Central European", "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű čćđšž ăâîşţ äöüß"),
    "cp1254": ("Turkish", "âçğıîöşûü"),
    "cp1257": ("Baltic", "āčēģīķļņšūž ąčęėįšųūž äöõüšž"),
    "cp1251": ("Cyrillic", r"\p{Cyrillic}"),
    "cp1253": ("Greek", r"\p{Greek}"),
    "cp1255": ("Hebrew", r"\p{Hebrew}"),
    "cp1256": ("Arabic", r"\p{Arabic}"),
    "cp874": ("Thai", r"\p{Thai}"),
    "gb18030": ("Simplified Chinese", r"\p{Han}"),
    "cp950": ("Traditional Chinese", r"\p{Han}"),
    "cp932": ("Japanese", r"\p{Han}\p{Hiragana}\p{Katakana}ー"),
    "cp949": ("Korean", r"\p{Hangul}"),
    "iso8859-2": ("Central European, ISO", "áčďéěíňóřšťúůýž ąćęłńóśźż áéíóöőúüű čćđšž"),
    "mac-roman": ("Western European, Mac", ""),
    "cp850": ("Western European, DOS", ""),
}
_WESTERN_ALPHABETS = "áéíóúüñ àâçéèêëîïôùûüÿœæ äöüßé áàâãçéêíóôõú àèéìòù àçéèíïòóúü æøåéäöü"
# Where Western languages never put a letter, whose byte is a common letter of another code page.
_NOT_WESTERN = regex.compile(
    r"""ñ(?![aeiouáéíóú]) | ã(?![oe]|s?$) | õ(?!e) | [ìù](?!$) | œ(?!u|il) | ç(?![aouãõâàóúû]|$)
    | [aeo]è | iè$ | è(?!s?$|[^aeiouk]{1,3}[aeiou]) | [aeiou]æ | æ(?:[aeiou]|$) | [aeiou]ø | ø[aeiou]
    | [aeou]ò | ò(?!$|[nlrm]i) | (?<![oa])û(?![rtl]) | (?<![ao])î(?![ltn]e) | (?<![aeouéè])ï
    | ê(?!s?$|a$|n[cdio]|[lnptv]r?e|m[eio]|che) | à(?!$|[^aeiou]{1,2}[aeiu])""",
    regex.X,
)
_NEVER_SPELT = regex.compile(r"þ(?![aeiouyáéíóúýæörvj])|^ð|[āēīū][aeiou]")
"""Icelandic and Latvian never have these, and Turkish misread as either does."""
_SYMBOL = regex.compile(
    r"""[’‘“”„–—…\xa0«»€·•™©®´，。！？、：；（）] | (?<!\p{L})[¿¡] | [£¥](?!\p{L})
    | (?<=[\d.]|\b[NnM])[ºª°] | (?<=[\d\s]|\b[ck]?m)[°²³½¼¾×÷§±](?!\p{Ll}{2}) | (?<=\d\s?)µ""",
    regex.X,
)
_WORD = regex.compile(r"[A-Za-z]*+[^\0-\x7f][^\0-@\[-`{-\x7f]*+|[A-Za-z]++")
_CAPITAL_INSIDE = regex.compile(r"\p{Ll}(?![A-Z])\p{Lu}|(?![a-z])\p{Ll}\p{Lu}|\p{L}(?![A-Z])\p{Lu}\p{Ll}")
# What no Western text has: a run of accented letters, or a symbol or a capital inside a word.
_MOJIBAKE = regex.compile(
    r"""\ufffd | [¡-ÿ]{4} | \p{Ll}[ŽŠŒŸÀ-ÖØ-Þ‚ƒ„†‡ˆ‰˜] | \p{L}[¢-¦¨¬¯±³µ¶¸¹¼-¾÷]\p{Ll} | \p{Ll}{3}[³¹]
    | [£¥¯]\p{Ll} | Ã[\xa0-\xbf]""",
    regex.X,
)
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16's mark, with which it begins.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ZEROS_IN_UTF16 = 4
"""NUL bytes in the shortest UTF-16 heading. Fewer are strays in another encoding."""
_LINES_JUDGED = 200
_LINE_BYTES_JUDGED = 1000
_MIN_EVIDENCE = 3
"""Letters that must speak for a code page other than Windows-1252 before it is taken unasked."""
_SAVE_AS_UTF8 = "save the file as “CSV UTF-8” or as XLSX."


@dataclass(frozen=True)
class EncodingOption:
    """A code page, with a few of the file's words as it reads them."""

    codec: str
    label: str
    sample: str


@dataclass(frozen=True)
class DecodedText:
    """A file's text. For a legacy file, `codec` is the code page used, and `options` lists the others too."""

    text: str
    codec: str | None = None
    options: Sequence[EncodingOption] = ()

    @property
    def is_unusual(self) -> bool:
        return self.codec not in (None, _WESTERN)


class UnknownEncoding(Invalid):
    """The user must choose among `options`, of which the likeliest comes first."""

    def __init__(self, row: int, seen: str, options: Sequence[EncodingOption]) -> None:
        super().__init__(
            f"Row {row}: “{seen}” is in an encoding that cannot be told. Choose it, or {_SAVE_AS_UTF8}"
        )
        self.options = options


def decode(content: bytes, chosen: str | None = None) -> DecodedText:
    """Decode a file. `chosen` names its encoding, and counts only if the file is not Unicode."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and content.rstrip(b"\0").count(0) >= _ZEROS_IN_UTF16:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        return DecodedText(content.decode(encoding or "utf-8"))
    except UnicodeDecodeError:
        if encoding:
            raise Invalid(f"The file is damaged, or is not a spreadsheet. Please {_SAVE_AS_UTF8}") from None
    return _decode_legacy(content, chosen)


def _decode_legacy(content: bytes, chosen: str | None) -> DecodedText:
    accented = ((row, line) for row, line in enumerate(content.splitlines(), 1) if not line.isascii())
    lines = {row: line[:_LINE_BYTES_JUDGED] for row, line in islice(accented, _LINES_JUDGED)}
    sample = b"\n".join(lines.values())
    readings = {codec: sample.decode(codec, errors="replace") for codec in _CODE_PAGES}
    faults = {codec: len(_misspelt(reading, codec)) for codec, reading in readings.items()}
    distinct: dict[str, str] = {}
    for codec in sorted(readings, key=faults.__getitem__):
        distinct.setdefault(readings[codec], codec)
    options = [
        EncodingOption(codec, _CODE_PAGES[codec][0], ", ".join(_accented_words(reading)[:4])[:60])
        for reading, codec in distinct.items()
        if "\ufffd" not in reading
    ]
    found = chosen or _certain(readings, faults)
    if found is None:
        western = {row: line.decode(_WESTERN, errors="replace") for row, line in lines.items()}
        row = next((row for row, line in western.items() if _not_western(line)), next(iter(western)))
        raise UnknownEncoding(row, western[row].strip()[:60], options)
    try:
        return DecodedText(content.decode(found), found, options)
    except (LookupError, ValueError):
        raise Invalid(f"The file cannot be read as “{found[:40]}”. Choose another encoding.") from None


def _certain(readings: dict[str, str], faults: dict[str, int]) -> str | None:
    """The code page that is beyond doubt, if any. Windows-1252 has the benefit of the doubt."""
    western, fewest = readings[_WESTERN], min(faults.values())
    best = {reading: codec for codec, reading in reversed(readings.items()) if faults[codec] == fewest}
    has_rival = fewest == 0 and sum(codec.startswith("cp125") for codec in best.values()) > 1
    is_western = not _not_western(western) or (western in best and not has_rival)
    if is_western and not _MOJIBAKE.search(western):
        return _WESTERN
    if len(best) == 1 and fewest == 0:
        ((reading, codec),) = best.items()
        if sum(own != other for own, other in zip(reading, western, strict=False)) >= _MIN_EVIDENCE:
            return codec
    return None


def _accented_words(text: str) -> list[str]:
    words = _WORD.findall(_SYMBOL.sub(" ", text))
    return list(dict.fromkeys(word for word in words if not word.isascii()))


def _not_western(text: str) -> list[str]:
    return [
        word
        for word in _accented_words(text)
        if not _is_spelt_with(word, _WESTERN_ALPHABETS) or _NOT_WESTERN.search(word.lower())
    ]


def _misspelt(text: str, codec: str) -> list[str]:
    label, alphabets = _CODE_PAGES[codec]
    words: Iterable[str] = _not_western(text) if label.startswith("Western") else _accented_words(text)
    return [word for word in words if not _is_spelt_with(word, alphabets)]


def _is_spelt_with(word: str, alphabets: str) -> bool:
    lower = word.replace("İ", "ı").lower()
    is_odd = _CAPITAL_INSIDE.search(word) or _NEVER_SPELT.search(lower)
    return not is_odd and _spelling(alphabets).fullmatch(lower) is not None


@cache
def _spelling(alphabets: str) -> regex.Pattern[str]:
    """A pattern for the words of any one alphabet. Only Latin ones mix with ASCII's letters."""
    return regex.compile(
        "|".join(f"[{each}]+" if each.startswith("\\") else f"[a-z{each}]+" for each in alphabets.split())
    )
