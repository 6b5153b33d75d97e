"""English text normalisation: a written token to the words that are spoken for it.

A reading is lower-case words separated by spaces. A capital stands for the name of that letter.
"""

import re
import unicodedata

from engine.text import lexicon, numbers
from engine.text.abbreviations import calendar_name, read_abbreviation
from engine.text.addresses import read_address
from engine.text.context import TokenContext
from engine.text.lengths import read_length
from engine.text.numbers import NUMBER, combine
from engine.text.numerals import read_numeral
from engine.text.units import CURRENCIES, SCALES, unit_names

_SYMBOLS = {
    "&": ["and"], "+": ["plus"], "=": ["equals", "is"], "×": ["times", "by"], "*": ["times"], "@": ["at"],
    "÷": ["divided by"], "<": ["is less than", "less than"], ">": ["is greater than", "greater than"],
    "%": ["percent"], "°": ["degrees"], "#": ["sharp"], ".": ["dot"], "^2": ["squared", "two"],
    "^3": ["cubed", "three"], "§": ["section", "paragraph"], "^": ["to the power of"],
}  # fmt: skip
# Ordinary words or names that are initials when they alone are in capitals.
_INITIALS = frozenset({
    "US", "IT", "WHO", "AI", "ID", "UN", "LA", "AD", "AM", "PA", "MA", "BA", "ER", "OR", "SAT", "ACT", "CIA",
    "DOB", "ETA", "UAE", "IOU", "SOS", "VAT", "RIP", "ET", "LED", "MIT", "URL", "LOL", "UCLA", "YMCA", "IRA",
    "PO", "OS", "PE", "DIY", "FAQ",
})  # fmt: skip
# These are more likely stressed words than initials, unless an article or the like comes first.
_WORD_FIRST = frozenset({"US", "IT", "WHO", "AM", "OR", "SAT", "ACT", "RIP"})
_BEFORE_NOUN = frozenset({"the", "a", "an", "my", "your", "our", "in"})
_COUNTED = frozenset({
    "chapter", "part", "act", "scene", "book", "volume", "war", "phase", "stage", "level", "type", "class",
    "grade", "section", "article", "appendix", "unit", "lesson", "bowl", "title", "apollo",
})  # fmt: skip
_MONARCHS = frozenset({
    "elizabeth", "charles", "james", "george", "henry", "edward", "richard", "william", "mary", "louis",
    "napoleon", "peter", "paul", "francis", "philip", "alexander", "nicholas", "catherine", "john",
})  # fmt: skip
_PIECE = re.compile(
    rf"\^[23](?!\d)|\d+(?i:st|nd|rd|th)\b|(?<!\w)\.\d+|(?=\d)(?:{NUMBER})|[^\W\d_]+(?:'[^\W\d_]+)*|."
)
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?<!^Mc)(?<!^Mac)(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_PRONOUNCEABLE = re.compile(
    r"(?:[^AEIOU]|[BCFGPS][LR]|S[CKMNPTW]|[CSTW]H|[DTW]R|KN|QU)?(?:[AEIOU]{1,2}[^AEIOU]{0,2})+"
)


def normalise_word(word: str, context: TokenContext) -> list[str]:
    """The readings of a token in its `plain_form`, the most usual first."""
    if not word.isascii():
        word = "".join(str(unicodedata.decimal(character, character)) for character in word)
    readings = (
        read_length(word, context)
        or read_address(word, lambda letters: _word(letters, TokenContext()))
        or _after_number(word, context)
        or read_abbreviation(word, context)
        or (read_numeral(word, context) if re.search(r"\d", word) else [])
        or _pieces(word, context)
    )
    if context.after_dash and re.search(r"\d", word):
        readings = readings + combine(["to", "minus"], readings[:1])
    elif context.after_dash and (name := calendar_name(word)):
        readings = [*combine(["to", "through"], [name]), *readings]
    return list(dict.fromkeys(" ".join(reading.split()) for reading in readings if reading.strip()))


def _after_number(word: str, context: TokenContext) -> list[str]:
    """The readings of a unit, a scale word or an operator that follows a number."""
    before = context.before
    if not before[-1:].isdigit():
        return []
    one, before_noun = before == "1", context.before_noun
    if word == "in" and (context.before_full_stop or context.after == "x"):
        return ["inch" if one else "inches", "in", *["inch"] * before_noun]
    if word.lower() in SCALES.values() and (signs := [sign for sign in before if sign in CURRENCIES]):
        return combine([word.lower()], unit_names(signs[0], before_noun=before_noun))
    if word in ("x", "/"):
        return ["times", "by", "X"] if word == "x" else ["divided by", "over"]
    return unit_names(word, one=one, before_noun=before_noun)


def _pieces(word: str, context: TokenContext) -> list[str]:
    """The readings of a token that is split into runs of letters, digits and symbols."""
    if word == "-":
        return ["minus"]
    if re.fullmatch(r"(?:[A-Za-z]\.)+[A-Za-z]", word):
        return [" ".join(word.upper().split("."))]
    if re.fullmatch(r"'?[^\W\d_]+(?:'[^\W\d_]+)*", word):
        return _word(word, context)
    if "/" in word and (names := unit_names(word)):
        return names
    segments = word.split("-")
    if len(segments) == 2 and all(names := [calendar_name(segment) for segment in segments]):
        return combine(names[:1], ["to", "through", ""], names[1:])
    if re.search(r"\d", word) and any(len(segment) > 1 and segment.isalpha() for segment in segments):
        alone = TokenContext(british=context.british)  # mid-1990s
        return combine(*(read_numeral(part, alone) or _pieces(part, alone) for part in segments if part))
    pieces = _PIECE.findall(word)
    is_code = re.search(r"[^\W\d]\d|\d[^\W\d]", word) is not None
    inner = TokenContext(all_caps=context.all_caps and not is_code, british=context.british)
    parts = []
    for index, piece in enumerate(pieces):
        if piece[-1].isdigit() and piece[0] != "^":
            parts.append(numbers.bare_number(piece, context.british, label=is_code and len(piece) > 2))
        elif piece[0].isdigit():
            parts.append(read_numeral(piece, inner))
        elif "&" in word and piece.isupper() and piece.isascii() and len(piece) <= 3:
            parts.append([" ".join(filter(str.isalpha, piece))])
        elif is_code and re.fullmatch(r"[A-Z]{2}", piece):  # CO2, but also NO1
            parts.append([" ".join(piece), *_word(piece, inner)])
        elif piece == "-" and re.search(r"\d[+=*×÷]\d", word):
            parts.append(["minus"])
        elif len(piece) == 1 and piece.isalpha() and (is_code or piece.isupper() or not index):
            parts.append([lexicon.fold(piece).upper()[:1], *(["oh"] if piece in "oO" else [])])
        elif piece[0].isalpha():
            is_prefix = piece.lower() in lexicon.PREFIXES and pieces[index + 1 : index + 2] == ["-"]
            parts.append([f"{piece.lower()}-"] if is_prefix else _word(piece, inner))
        elif piece == "/":
            parts.append(["", "slash", *["or"] * ("or" not in pieces)])
        else:
            parts.append(_SYMBOLS.get(piece) or unit_names(piece) or [""])
    return combine(*parts)


def _word(word: str, context: TokenContext) -> list[str]:
    """The readings of a run of letters: a word, an initialism, a Roman numeral or camel case."""
    is_small_numeral = re.fullmatch(r"i[ivx]|[ivx]{3,}|x[vx]", word)
    if numeral := _roman(word.upper() if is_small_numeral else word, context):
        return numeral
    lower = word.lower()
    if len(word) == 1 and word.isascii():
        if word == "A" and context.before and not context.all_caps:
            return ["A", "a"]
        return [lower if lower in "ai" else word.upper()]
    if (ending := re.fullmatch(r"([A-Z]{2,}(?='?s)|[B-HJ-Zb-hj-z](?='s))'?s", word)) or (
        ending := re.fullmatch(r"([A-Z]{2,})'S", word)
    ):
        return [f"{reading}'s" for reading in _word(ending[1], context)]
    if word.isascii() and word.isalpha():
        spelled = " ".join(word.upper())
        if lexicon.is_initialism(lower):
            return [spelled]
        if word.isupper():
            return _capitals(word, spelled, context)
        if not lexicon.is_known(lower) and len(humps := _CAMEL_HUMP.split(word)) > 1:
            return combine(*(_word(hump, TokenContext()) for hump in humps))
    return [lower]


def _capitals(word: str, spelled: str, context: TokenContext) -> list[str]:
    """The readings of a word in capitals: as a word, `spelled` letter by letter, or both."""
    lower = word.lower()
    if word in _INITIALS:
        is_noun = context.before.lower() in _BEFORE_NOUN
        if not context.all_caps:
            return [spelled, lower][:: -1 if word in _WORD_FIRST and not is_noun else 1]
        if word in ("US", "WHO") and context.before.lower() == "the":
            return [spelled, lower]
        if word in ("AI", "ID", "UN", "LA", "CIA", "UAE", "IOU", "SOS"):
            return [spelled, lower]
    if lexicon.is_listed(lower):
        return [lower, *[spelled] * (not context.all_caps and lexicon.may_be_spelled(lower))]
    if len(word) > 5 or (context.all_caps and lexicon.is_known(lower)):
        return [lower]
    is_word = (context.all_caps or len(word) > 3) and _PRONOUNCEABLE.fullmatch(word)
    return [lower, spelled] if is_word else [spelled, lower]


def _roman(word: str, context: TokenContext) -> list[str]:
    """The readings of a Roman numeral, or none if the context does not suggest one."""
    if not (value := numbers.roman_value(word)):
        return []
    before = context.before
    count, rank = numbers.cardinal(value)[0], f"the {numbers.ordinal(value)[0]}"
    as_written = "i" if word == "I" else " ".join(word)
    if word == "I":
        names = before.lower() in _MONARCHS
        if not names and not (before.lower() in _COUNTED and before[0].isupper()):
            return []
        return [rank if names else count, as_written][:: -1 if context.all_caps and context.after else 1]
    if before.lower() in _COUNTED and (len(word) > 1 or word in "VX"):
        return [count, as_written]
    if before.lower() in _MONARCHS and value < 40:
        return [rank, count]
    if len(word) > 1 and value < 40:
        return [rank, count, as_written] if before.istitle() else [count, rank, as_written]
    return numbers.year(str(value)) if len(word) > 4 else []
