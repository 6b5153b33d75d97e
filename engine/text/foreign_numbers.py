"""Number words in languages other than English: num2words for the plain forms, CLDR's rules to inflect."""

import re
from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING

from engine.errors import Refusal

if TYPE_CHECKING:
    from unicode_rbnf import RbnfEngine

_NUM2WORDS_NAMES = {"nb": "no", "nn": "no", "kk": "kz"}
_DECIMAL_POINT = frozenset({"ja", "ko", "th", "he", "ar", "bn", "te", "kn", "am", "cy", "zh"})
_ORDINAL = re.compile(r"(\d+)(?:er|e|ème|eme|o|de|ste)")
_LONGEST = 15  # digits
NUMBER_ERRORS = (NotImplementedError, ArithmeticError, LookupError, TypeError, ValueError, AttributeError)
"""num2words fails in many ways on the languages and sizes that it lacks."""


def unreadable_number(word: str) -> Refusal:
    return Refusal(
        "bad_text", f"Sayable cannot spell out the number “{word}” in this language. Write it in words."
    )


def spell_numerals(word: str, tag: str) -> str:
    """A token with its numbers as uninflected words. Signs such as % stay, for eSpeak to name."""
    if not any(character.isdecimal() for character in word):
        return word
    if ordinal := _ORDINAL.fullmatch(word):
        return number_words(int(ordinal[1]), tag, "ordinal")
    if tag.partition("-")[0] in ("de", "nl") and re.fullmatch(r"1[1-9]\d\d", word):
        hundreds, rest = divmod(int(word), 100)
        hundred = "hundert" if tag.startswith("de") else "honderd"
        return number_words(hundreds, tag) + hundred + (number_words(rest, tag) if rest else "")
    text = re.sub(r"(?<=\d)[-:/](?=\d)", " ", re.sub(r"^([$€£¥])(.+)", r"\2\1", word))
    spelled = re.sub(r"(?:^-)?\d+(?:[.,]\d+)*", lambda m: f" {number_words(value_of(m[0], tag), tag)} ", text)
    return " ".join(spelled.split())


def value_of(figures: str, tag: str) -> int | Decimal:
    """The value of a numeral, by the language's thousands and decimal separators."""
    thousands = "," if tag.partition("-")[0] in _DECIMAL_POINT or tag in ("es-MX", "es-US") else "."
    figures = figures.replace("'", "")
    if re.fullmatch(rf"-?[1-9]\d{{0,2}}(?:[{thousands}]\d{{3}})+(?:[^{thousands}\d]\d+)?", figures):
        figures = figures.replace(thousands, "")
    if len(figures) > _LONGEST:
        raise OverflowError(figures)
    return int(figures) if figures.lstrip("-").isdecimal() else Decimal(figures.replace(",", "."))


def number_words(number: int | Decimal, tag: str, kind: str = "cardinal") -> str:
    """A number's citation form. Raises one of `NUMBER_ERRORS`."""
    # Slow to import, since it loads every language, and most texts never need it.
    from num2words import CONVERTER_CLASSES, num2words

    language = tag.partition("-")[0]
    # Given a name that it lacks, num2words would try its first two letters: another language.
    name = tag.replace("-", "_") if tag.replace("-", "_") in CONVERTER_CLASSES else language
    name = _NUM2WORDS_NAMES.get(name, name)
    if name not in CONVERTER_CLASSES:
        raise NotImplementedError(tag)
    options = {"reading": True} if language == "ja" else {}
    return str(num2words(number, lang=name, to=kind, **options)).replace(",", "")


@cache
def _rules(language: str) -> "RbnfEngine":
    from unicode_rbnf import RbnfEngine

    return RbnfEngine.for_language(language)


def inflected(number: int, language: str, forms: Sequence[str]) -> list[str]:
    """A number in each of CLDR's spell-out rule sets `forms`, such as `ordinal-feminine`."""
    rules = _rules(language)
    return [rules.format_number(number, ruleset_names=[f"spellout-{form}"]).text for form in forms]


def cardinals(number: int, tag: str, forms: Sequence[str] = ()) -> list[str]:
    """A whole number in each of `forms`, in the tag's regional words wherever the form changes nothing."""
    language, plain = tag.partition("-")[0], number_words(number, tag)
    if not forms:
        return [plain]
    counting, *others = inflected(number, language, ["numbering", *forms])
    return [plain if each == counting else each for each in others]
