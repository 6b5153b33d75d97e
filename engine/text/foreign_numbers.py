"""Number normalisation for languages other than English, mostly by num2words."""

import re
import unicodedata
from decimal import Decimal

from engine.errors import Refusal
from engine.text.unspaced_scripts import CHINESE

_NUM2WORDS_NAMES = {"nb": "no", "nn": "no", "kk": "kz"}
_DECIMAL_POINT = frozenset({"ja", "ko", "th", "he", "ar", "bn", "te", "kn", "am", "cy", *CHINESE})
_ORDINAL = re.compile(r"(\d+)(?:er|e|ème|eme|o|de|ste)")
_LONGEST = 15  # digits
_CHINESE_DIGITS = "零一二三四五六七八九"
_CHINESE_POWERS = ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"), (10, "十"))


def spell_numerals(word: str, tag: str, following: str = "") -> str:
    """A token with its numbers written as words. Signs such as % stay, for eSpeak to name."""
    if not any(character.isdecimal() for character in word):
        return word
    text = "".join(str(unicodedata.decimal(character, character)) for character in word)
    try:
        if ordinal := _ORDINAL.fullmatch(text):
            return _words(int(ordinal[1]), tag, "ordinal")
        if tag.partition("-")[0] in CHINESE:
            if following == "年" and re.fullmatch(r"\d{4}", text):  # A year is read digit by digit.
                return "".join(_CHINESE_DIGITS[int(digit)] for digit in text)
            text = re.sub(r"(.+)%", r"百分之\1", text)
            return re.sub(r"\d+(?:[.,]\d+)*", lambda match: _chinese_figures(match[0]), text).replace(
                ":", "点"
            )
        if tag.partition("-")[0] in ("de", "nl") and re.fullmatch(r"1[1-9]\d\d", text):
            hundreds, rest = divmod(int(text), 100)
            hundred = "hundert" if tag.startswith("de") else "honderd"
            return _words(hundreds, tag) + hundred + (_words(rest, tag) if rest else "")
        if tag.startswith("fr"):
            text = re.sub(r"(?<=\d)[h:](?:00|(?=\d\d)|$)", " heures ", text)
        text = re.sub(r"(?<=\d)[-:/](?=\d)", " ", re.sub(r"^([$€£¥])(.+)", r"\2\1", text))
        spelled = re.sub(r"\d+(?:[.,]\d+)*", lambda match: f" {_words(_value(match[0], tag), tag)} ", text)
    # num2words fails in many ways on the languages and sizes that it lacks.
    except (
        NotImplementedError,
        ArithmeticError,
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
    ) as error:
        raise Refusal(
            "bad_text", f"Sayable cannot spell out the number “{word}” in this language. Write it in words."
        ) from error
    return " ".join(spelled.split())


def _value(figures: str, tag: str) -> int | Decimal:
    """The value of a numeral, by the language's thousands and decimal separators."""
    thousands = "," if tag.partition("-")[0] in _DECIMAL_POINT or tag == "es-MX" else "."
    if re.fullmatch(rf"[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+(?:[^{thousands}\d]\d+)?", figures):
        figures = figures.replace(thousands, "")
    if len(figures) > _LONGEST:
        raise OverflowError(figures)
    return int(figures) if figures.isdecimal() else Decimal(figures.replace(",", "."))


def _words(number: int | Decimal, tag: str, kind: str = "cardinal") -> str:
    # Slow to import, since it loads every language, and most texts never need it.
    from num2words import CONVERTER_CLASSES, num2words

    language = tag.partition("-")[0]
    # Given a name that it lacks, num2words would try its first two letters: another language.
    name = tag.replace("-", "_") if tag.replace("-", "_") in CONVERTER_CLASSES else language
    name = _NUM2WORDS_NAMES.get(name, name)
    if name not in CONVERTER_CLASSES:
        raise NotImplementedError(tag)
    options = {"reading": True} if language == "ja" else {}
    words = str(num2words(number, lang=name, to=kind, **options)).replace(",", "")
    return words.replace("punto", "coma") if tag in ("es", "es-ES") else words


def _chinese_figures(figures: str) -> str:
    whole, _, decimals = str(_value(figures, "zh")).partition(".")
    words = re.sub("^一十", "十", _chinese(int(whole)))
    return words + ("点" + "".join(_CHINESE_DIGITS[int(digit)] for digit in decimals) if decimals else "")


def _chinese(number: int) -> str:
    for power, name in _CHINESE_POWERS:
        if number >= power:
            count, rest = divmod(number, power)
            return _chinese(count) + name + ("零" * (rest < power // 10) + _chinese(rest) if rest else "")
    return _CHINESE_DIGITS[number]
