"""English number verbalisation. Functions return readings, the most usual first.

A reading is words separated by spaces. `figures` is a number as it was written.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import islice, product

NUMBER = r"(?:\d{1,3}(?:,\d{2,3})*,\d{3}(?!\d)|\d+)(?:\.\d+)?|\.\d+"
MONTHS = (
    "january", "february", "march", "april", "may", "june", "july", "august", "september", "october",
    "november", "december",
)  # fmt: skip
_LONGEST_CARDINAL = 15  # digits: the trillions
_MOST_COMBINATIONS = 24
_ROMAN = re.compile(r"M{0,3}(CM|CD|D?C{0,3})(XC|XL|L?X{0,3})(IX|IV|V?I{0,3})")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}


def combine(*parts: Sequence[str]) -> list[str]:
    """The concatenations of one reading from each of `parts`, the most usual first."""
    choices = sorted(islice(product(*(range(len(part)) for part in parts)), 500), key=sum)
    return [
        " ".join(word for part, choice in zip(parts, chosen, strict=True) if (word := part[choice]))
        for chosen in choices[:_MOST_COMBINATIONS]
    ]


@lru_cache(maxsize=1024)
def _spell(number: int, kind: str = "cardinal") -> str:
    from num2words import num2words  # Slow to import, and most texts never need it.

    return str(num2words(number, to=kind)).replace(",", "").replace("-", " ")


def _styles(words: str, british: bool) -> list[str]:
    """A spelled number with and without "and", and with "a" for a leading "one"."""
    styles = [words, words.replace(" and ", " ")][:: 1 if british else -1]
    if re.match(r"one (hundred|thousand(?!.*hundred)|\w+illion)\b", words):
        styles += ["a" + style[3:] for style in styles]
    return list(dict.fromkeys(styles))


def cardinal(number: int, british: bool = False) -> list[str]:
    if len(str(number)) > _LONGEST_CARDINAL:
        return digits(str(number))
    readings = _styles(_spell(number), british)
    hundreds, rest = divmod(number, 100)
    if 10 < hundreds < (20 if rest else 100) and hundreds % 10:
        readings += _styles(f"{_spell(hundreds)} hundred" + f" and {_spell(rest)}" * bool(rest), british)
    return readings


def ordinal(number: int, british: bool = False) -> list[str]:
    if len(str(number)) > _LONGEST_CARDINAL:
        return digits(str(number))
    readings = _styles(_spell(number, "ordinal"), british)
    return readings + [words[4:] for words in readings if re.fullmatch(r"one \w+th", words)]


def digits(figures: str) -> list[str]:
    """Digit-by-digit readings, as in a telephone number."""
    words = " ".join(_spell(int(figure)) for figure in figures)
    with_oh = words.replace("zero", "oh")
    doubled = [re.sub(r"\b(\w+) \1\b", r"double \1", style) for style in (with_oh, words)]
    return list(dict.fromkeys([with_oh, words, *doubled]))


def in_pairs(number: int) -> str:
    """A number of three or four digits read in two halves, as in a year or a room number."""
    hundreds, rest = divmod(number, 100)
    return f"{_spell(hundreds)} " + ("hundred" if not rest else "oh " * (rest < 10) + _spell(rest))


def year(figures: str, british: bool = False) -> list[str]:
    number = int(figures)
    if len(figures) != 4 or number < 1000:
        return digits(figures)[:1] if figures[0] == "0" else cardinal(number, british)
    if number % 1000 < 10:
        return cardinal(number, british) + [in_pairs(number)] * (number % 1000 > 0)
    return [in_pairs(number), *cardinal(number, british)[:2]]


def amount(figures: str, british: bool = False) -> list[str]:
    """The readings of a quantity, which may have thousands separators and decimals."""
    whole, _, decimals = figures.replace(",", "").partition(".")
    if not decimals:
        return cardinal(int(whole), british)
    if whole.strip("0"):
        units = cardinal(int(whole), british)
    else:
        units = ["nought", "zero", "", "oh"] if british else ["zero", "", "oh"]
        units = units if whole else ["", "zero"]
    spelled = " ".join(_spell(int(figure)) for figure in decimals)
    fractions = list(dict.fromkeys([spelled, spelled.replace("zero", "oh")]))
    if len(decimals) == 2 and decimals[0] != "0":
        fractions.append(_spell(int(decimals)))
    halves = [f"{units[0]} and a half"] if decimals == "5" and whole.strip("0") else []
    return combine(units, ["point"], fractions) + halves


def bare_number(figures: str, british: bool = False, *, label: bool = False) -> list[str]:
    """The readings of a number of unknown class: a count, a year or, first if `label`, an identifier."""
    if not figures.isdecimal():
        return amount(figures, british)
    number, length = int(figures), len(figures)
    if figures == "0":
        return ["zero", "oh", "nought"]
    if figures[0] == "0":
        return digits(figures) + cardinal(number, british)[:1]
    count = cardinal(number, british)
    if length <= 2:
        return count + (digits(figures) if label else [])
    if length > 4:
        if figures.endswith("000") and not label:
            return count
        return digits(figures) + count if label or length > 6 else count + digits(figures)
    if number % 1000 == 0 or (length == 3 and number % 100 == 0):
        return count + (digits(figures) if label else [])
    if label or figures == "911":
        return [in_pairs(number), *digits(figures), *count]
    if 1100 <= number < 2100:
        return year(figures, british) + count
    return [*count, in_pairs(number), *digits(figures)]


def plural(reading: str) -> str:
    """The plural of a number's last word, as in “the nineties”."""
    return re.sub(r"y$", "ie", reading) + ("es" if reading.endswith("x") else "s")


def fraction(numerator: int, denominator: int) -> list[str]:
    over = combine(cardinal(numerator)[:1], ["over", "out of"], cardinal(denominator)[:1])
    if not 0 < numerator < denominator <= 100:
        return over
    names = {2: ["half"], 4: ["quarter", "fourth"], 100: ["hundredth"]}.get(denominator) or ordinal(
        denominator
    )
    if numerator > 1:
        return combine(cardinal(numerator), [f"{name}s" for name in names]) + over
    article = "an" if names[0].startswith(("eight", "eleven")) else "a"
    return combine(["one", article], names) + (["half", "half a"] if denominator == 2 else []) + over


def clock_time(hour: int, minute: int) -> list[str]:
    hour_name, next_hour = _spell(hour % 12 or 12), _spell(hour % 12 + 1)
    hours = list(dict.fromkeys([_spell(hour), hour_name]))
    if minute == 0:
        named = {0: ["midnight"], 12: ["noon"], 24: ["midnight"]}.get(hour, [])
        return [f"{hour_name} o'clock", *hours, f"{_spell(hour)} hundred", *named]
    readings = combine(hours, ["oh " * (minute < 10) + _spell(minute)])
    if minute == 30:
        return [*readings, f"half past {hour_name}", f"half {hour_name}"]
    distance = min(minute, 60 - minute)
    minutes = f"{_spell(distance)} minute" + "s" * (distance > 1)
    spans = ["quarter", "a quarter"] if distance == 15 else [_spell(distance), minutes]
    sides = [f"past {hour_name}", f"after {hour_name}"] if minute < 30 else [f"to {next_hour}"]
    return readings + combine(spans, sides)


def duration(hours: int, minutes: int, seconds: int) -> str:
    parts = zip((hours, minutes, seconds), ("hour", "minute", "second"), strict=True)
    return " ".join(f"{_spell(count)} {name}" + "s" * (count > 1) for count, name in parts if count)


def day_of_month(month: int, day: int, british: bool = False) -> list[str]:
    """The readings of a day and month, or none if either is out of range."""
    if not (1 <= month <= 12 and 1 <= day <= 31):
        return []
    name, nth = MONTHS[month - 1], ordinal(day)[0]
    return [*[f"{name} {nth}", f"the {nth} of {name}"][:: -1 if british else 1], f"{name} the {nth}"]


def roman_value(letters: str) -> int | None:
    """The value of a Roman numeral in capitals, or None if it is not one."""
    if not letters or not _ROMAN.fullmatch(letters):
        return None
    values = [_ROMAN_VALUES[letter] for letter in letters]
    return sum(
        -value if value < after else value for value, after in zip(values, [*values[1:], 0], strict=True)
    )
