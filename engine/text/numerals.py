"""Text normalisation of English tokens with digits: prices, times, dates, ranges and other classes.

`_RULES` pairs a pattern for each semiotic class with the function that gives its readings.
"""

import re
from collections.abc import Callable

from engine.text import numbers
from engine.text.context import TokenContext
from engine.text.numbers import MONTHS, NUMBER, amount, bare_number, combine
from engine.text.units import CURRENCIES, SCALES, read_money, unit_names

LABELS = frozenset({
    "room", "rm", "flight", "bus", "route", "highway", "page", "p", "pp", "number", "no", "gate", "platform",
    "apartment", "apt", "flat", "suite", "extension", "ext", "code", "pin", "dial", "call", "phone", "box",
    "line", "train", "channel", "seat", "unit",
})  # fmt: skip
"""Words after which a number is an identifier, as in “room 101”."""
_CURRENCY = rf"(?:US|AU?|CA?|NZ|HK)?([{''.join(CURRENCIES)}]) ?"
# Apart from a number, these are words or letters.
_JOINED_UNITS = {"in": ["inches", "inch"], "x": ["times", "X"], "c": ["cents", "C", "degrees"]}
_Rule = Callable[[re.Match[str], TokenContext], list[str]]


def is_month(word: str) -> bool:
    return word.lower() in MONTHS or word.lower() in {"sept", *(month[:3] for month in MONTHS)}


def _number(match: re.Match[str], context: TokenContext) -> list[str]:
    figures, before, after = match[0], context.before, context.after
    readings = bare_number(figures, context.british, label=before.lower() in LABELS)
    if context.in_telephone_number and figures.isdecimal():
        return numbers.digits(figures) + readings[:2]
    if figures.isdecimal() and 1 <= int(figures) <= 31:
        nth = numbers.ordinal(int(figures))[0]
        if is_month(after) and after[0].isupper():
            return [f"the {nth} of", f"{nth} of", nth, *readings][before.lower() == "the" :]
        if is_month(before) and before[0].isupper():
            return [nth, f"the {nth}", *readings]
    if re.fullmatch(r"([01]?\d|2[0-3])\.[0-5]\d", figures):
        times = numbers.clock_time(*map(int, figures.split(".")))
        if after.lower() in ("am", "pm", "a.m", "p.m") or before.lower() == "at":
            return times + readings
    if price := re.fullmatch(r"([1-9]\d?)\.([1-9]\d)", figures):
        readings += _joined_by("")(price, context)
    if unit_names(after) or after.lower() in ("people", "years", "miles", "dollars", "times", "words"):
        return amount(figures, context.british) + readings
    return readings


def _money(match: re.Match[str], context: TokenContext) -> list[str]:
    currency, figures, scale = match.groups()
    if context.after.lower() in SCALES.values():  # The currency is spoken with the next word.
        return amount(figures, context.british)
    return read_money(figures, currency, context, (scale or "").lower())


def _ordinal(match: re.Match[str], context: TokenContext) -> list[str]:
    readings = numbers.ordinal(int(match[1].replace(",", "")), context.british)
    if is_month(context.before):
        return combine(["", "the"], readings)
    if is_month(context.after):
        return combine([""] if context.before.lower() == "the" else ["", "the"], readings, ["of", ""])
    return readings


def _time(match: re.Match[str], context: TokenContext) -> list[str]:
    hour, minute, half = int(match[1]), int(match[2]), match[3]
    readings = numbers.clock_time(hour, minute)
    if not minute and (half or unit_names(context.after)):
        readings.insert(0, readings[1])
    return combine(readings, [f"{half.upper()} M"]) if half else readings


def _date(match: re.Match[str], context: TokenContext) -> list[str]:
    first, _, second, last = match.groups()
    if len(first) == 4:
        days, year = numbers.day_of_month(int(second), int(last), context.british), first
    else:
        orders = [(int(first), int(second)), (int(second), int(first))][:: -1 if context.british else 1]
        days = [day for order in orders for day in numbers.day_of_month(*order, context.british)]
        year = last
    figures = " ".join(numbers.year(part)[0] for part in (first, second, last))
    return [*combine(days, numbers.year(year, context.british)[:2])[:10], figures] if days else []


def _slashed(match: re.Match[str], context: TokenContext) -> list[str]:
    """The readings of a/b: a fraction, a date, or a pair such as 24/7."""
    numerator, denominator = int(match[2]), int(match[3])
    fractions = numbers.fraction(numerator, denominator)
    if match[1] or (context.before.isdecimal() and numerator < denominator):
        parts = sorted(fractions, key=lambda words: not words.startswith(("a ", "an ")))[:3]
        return combine(amount(match[1]) if match[1] else [""], ["and"], parts)
    pair = combine(numbers.year(match[2])[:1], numbers.year(match[3])[:1])
    month, day = (denominator, numerator) if context.british else (numerator, denominator)
    dates = numbers.day_of_month(month, day, context.british)
    if match[0] in ("24/7", "9/11", "50/50", "20/20") or numerator > 1000:
        return pair + dates + fractions
    if context.before.lower() in ("on", "by", "until", "from", "since", "due", "before", "after"):
        return dates + pair + fractions
    return fractions + pair + dates[:2]


def _telephone_number(match: re.Match[str], _: TokenContext) -> list[str]:
    groups = re.findall(r"\d+", match[0])
    spelled = [numbers.digits(group) for group in groups]
    readings = [" ".join(group[min(style, len(group) - 1)] for group in spelled) for style in range(3)]
    rounded = [
        numbers.in_pairs(int(group)) if group[1:] == "00" else numbers.digits(group)[0] for group in groups
    ]
    return [*readings, " ".join(rounded), " ".join([*rounded[:-1], numbers.year(groups[-1])[0]])]


def _range(match: re.Match[str], context: TokenContext) -> list[str]:
    low, high = match.groups()
    if low[0] in CURRENCIES and high[0] not in CURRENCIES:
        high = low[0] + high
    if not (ends := read_numeral(high, context)) or not (starts := read_numeral(low, context)):
        return []
    if low[0] in CURRENCIES or low[-1] == "%":
        starts = read_numeral(low.strip("%" + "".join(CURRENCIES)), context)[:1] + starts
    links = ["and", "to"] if context.before.lower() == "between" else ["to", "through"]
    readings = combine(starts[:2], links[:1], ends[:2]) + combine(starts[:1], links[1:], ends[:1])
    if (low + high).isdecimal():  # It may also be a score, a code or a sum.
        nil = ["nil", "nothing"] if high == "0" else []
        readings += combine(starts[:1], ["", "minus"] if len(low) < 4 else [""], ends[:1] + nil)
    return readings


def _measure(match: re.Match[str], context: TokenContext) -> list[str]:
    figures, symbol = match.groups()
    if symbol in CURRENCIES:
        return read_money(figures, symbol, context)
    names = unit_names(symbol, one=figures == "1", before_noun=context.before_noun)
    names = names or _JOINED_UNITS.get(symbol, [])
    return combine(amount(figures, context.british), names)


def _rate(match: re.Match[str], context: TokenContext) -> list[str]:
    name = (unit_names(match[2], one=True) or [match[2].lower()])[0]
    article = "an" if re.match("[aeio]|hour", name) else "a"
    return combine(read_numeral(match[1], context._replace(after="")), ["per", article], [name])


def _duration(match: re.Match[str], _: TokenContext) -> list[str]:
    figures = " ".join(numbers.year(part)[0] for part in match.groups())
    return [numbers.duration(*map(int, match.groups())), figures]


def _height(match: re.Match[str], _: TokenContext) -> list[str]:
    feet, inches = amount(match[1])[0], amount(match[2])[0]
    name = "inch" if inches == "one" else "inches"
    return [
        f"{feet} foot {inches}",
        f"{feet} feet {inches} {name}",
        f"{feet} feet {inches}",
        f"{feet} {inches}",
    ]


def _continental(match: re.Match[str], context: TokenContext) -> list[str]:
    """The readings of a number with continental European separators: 1.000.000 and 2,5."""
    readings = amount(match[0].replace(".", "").replace(",", "."), context.british)
    return readings + _joined_by("")(match, context) * ("," in match[0])


def _decimal_comma(match: re.Match[str], context: TokenContext) -> list[str]:
    return read_numeral(match[0].replace(",", "."), context)


def _signed(match: re.Match[str], context: TokenContext) -> list[str]:
    signs = {"-": ["minus", "negative"], "+": ["plus"], "#": ["number"]}[match[1]]
    rest = read_numeral(match[2], context)
    if match[1] != "-" and match[2].isdecimal():
        rest += numbers.digits(match[2])
    return combine(signs, rest) if rest else []


def _decade(match: re.Match[str], _: TokenContext) -> list[str]:
    seconds = combine(amount(match[1])[:1], ["seconds"]) if len(match[1]) < 4 else []
    return [numbers.plural(words) for words in numbers.year(match[1])[:2]] + seconds


def _joined_by(*links: str) -> _Rule:
    """A rule that reads a token's numbers with each of `links` between them."""

    def rule(match: re.Match[str], _: TokenContext) -> list[str]:
        parts = [bare_number(part)[0] for part in re.findall(r"\d+", match[0])]
        return [f" {link} ".join(parts) for link in links]

    return rule


_RULES: tuple[tuple[str, _Rule], ...] = (
    (NUMBER, _number),
    (rf"{_CURRENCY}({NUMBER})((?i:{'|'.join(SCALES)}))?", _money),
    (r"(\d[\d,]*)(?i:st|nd|rd|th)", _ordinal),
    (r"([01]?\d|2[0-4])[:.h]([0-5]\d)(?i:([ap])\.?m)?", _time),
    (r"(\d{4})([-/.])(\d\d?)\2(\d\d?)", _date),
    (r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)", _date),
    (r"(?:(\d+)[ -])?(\d+)/(\d+)", _slashed),
    (r"\d+(?:-\d+){2,}|\d{3}\.\d{3}\.\d{4}|\d{3}-(?!\d+00$)\d{4}|0\d+-\d{3,}", _telephone_number),
    (r"([-+#])(.+)", _signed),
    (r"([^-]+)-([^-]+)", _range),
    (r"(\d+)'?[sS]", _decade),
    (r"\D+\d+,\d\d?|\d+,\d\d?[^\d,]+", _decimal_comma),
    (rf"({NUMBER})-?(\D.*)", _measure),
    (r"([^/]+)/([A-Za-z]+)", _rate),
    (r"[1-9]\d?\d?(?:\.\d{3}){2,}|\d+,\d\d?", _continental),
    (r"(\d\d?):([0-5]\d):([0-5]\d)", _duration),
    (r"\d+(?:\.\d+){2,}", _joined_by("point", "dot")),
    (r"\d+(?::\d+)+", _joined_by("to", "")),
    (r"\d+(?:[x×]\d+)+", _joined_by("by", "times")),
    (r"(\d)'(\d\d?)", _height),
)


def read_numeral(text: str, context: TokenContext) -> list[str]:
    """The readings from the first rule that applies, or none if the token must be read piece by piece."""
    for pattern, rule in _RULES:
        if (match := re.fullmatch(pattern, text)) and (readings := rule(match, context)):
            return readings
    return []
