"""Excel's number formats, applied to recover what a cell shows: 25%, $12.50, 007, 1/2 or 2:30 PM."""

import datetime
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

import regex

_LOCAL_DATES = ("mm-dd-yy", "m/d/yy", "General")
"""The built-in short date, which each computer shows in its own order. It is read with the month's name."""
_DAY_ZERO = datetime.datetime(1899, 12, 31)
_CURRENCY_TAG = regex.compile(r"\[\$([^\]-]*)[^\]]*\]")
_NOT_SHOWN = regex.compile(r"\[(?![hms]+\])[^\]]*\]|[_*].")
_LITERAL = r'"[^"]*"|\\.'
_NUMBER_PART = regex.compile(rf"{_LITERAL}|(?P<digits>[#0?][#0?,]*(?:\.[#0?]+)?)|.")
_TIME_PART = regex.compile(rf"{_LITERAL}|AM/PM|\[[hms]+\]|y+|m+|d+|h+|s+(?:\.0+)?|.", regex.I)
_FRACTION = regex.compile(r"([#0]+\\? +)?[?#0]+/([?#]+|[1-9]\d*)")
_EVERY_DIGIT = Context(prec=400, rounding=ROUND_HALF_UP)


def displayed(value: object, pattern: str) -> str:
    shown = _NOT_SHOWN.sub("", _CURRENCY_TAG.sub(r'"\1"', pattern.partition(";")[0]))
    match value:
        case bool():
            return str(value).upper()
        case int() | float():
            return _number(value, shown)
        case datetime.timedelta():
            return _moment(_DAY_ZERO + value, shown)
        case datetime.time():
            return _moment(datetime.datetime.combine(_DAY_ZERO, value), shown)
        case datetime.date() if pattern in _LOCAL_DATES:
            return f"{value.day} {value:%B %Y}"
        case datetime.datetime():
            return _moment(value, shown)
        case datetime.date():
            return _moment(datetime.datetime.combine(value, datetime.time()), shown)
    return str(value)


def _literal(part: str) -> str:
    return part[1:].removesuffix('"') if len(part) > 1 else part


def _number(value: float, pattern: str) -> str:
    sign = "-" if value < 0 else ""
    if fraction := _FRACTION.search(pattern):
        return sign + _fraction(abs(value), fraction[2], is_mixed=bool(fraction[1]))
    parts = list(_NUMBER_PART.finditer(pattern))
    fields = [part for part in parts if part["digits"]]
    if len(fields) != 1:
        return f"{value:.15g}"
    whole, _, decimals = fields[0][0].partition(".")
    exact = Decimal(f"{abs(value):.15g}") * (100 if any(part[0] == "%" for part in parts) else 1)
    rounded = exact.quantize(Decimal(10) ** -len(decimals), context=_EVERY_DIGIT)
    before, _, after = format(rounded, ",f" if "," in whole else "f").partition(".")
    after = after.rstrip("0").ljust(decimals.count("0"), "0")
    digits = before.zfill(whole.count("0")) + (f".{after}" if after else "")
    return sign + "".join(digits if part["digits"] else _literal(part[0]) for part in parts).strip()


def _fraction(value: float, denominator: str, *, is_mixed: bool) -> str:
    if denominator.isdigit():
        below = int(denominator)
        above = round(value * below)
    else:
        above, below = Fraction(value).limit_denominator(10 ** len(denominator) - 1).as_integer_ratio()
    whole, above = divmod(above, below) if is_mixed else (0, above)
    return " ".join([str(whole)] * bool(whole or not above) + [f"{above}/{below}"] * bool(above))


def _moment(value: datetime.datetime, pattern: str) -> str:
    if not value.second:  # Programs add seconds that nobody typed, and nobody would read aloud.
        pattern = regex.sub(r"(?i)(?<=h\]?:mm):ss(?!\.)", "", pattern)
    parts = _TIME_PART.findall(pattern)
    kinds = [part.lower().lstrip("[")[:1] for part in parts]
    elapsed = int((value - _DAY_ZERO).total_seconds())
    hour = (value.hour - 1) % 12 + 1 if "AM/PM" in pattern.upper() else value.hour
    shown = []
    for place, part in enumerate(parts):
        kind, width = kinds[place], len(part.strip("[]").partition(".")[0])
        before = [each for each in kinds[:place] if each.isalpha()][-1:]
        after = [each for each in kinds[place + 1 :] if each.isalpha()][:1]
        numbers = {"y": value.year, "m": value.month, "d": value.day, "h": hour, "s": value.second}
        if part.upper() == "AM/PM":
            shown.append("PM" if value.hour >= 12 else "AM")
        elif kind not in numbers:
            shown.append(_literal(part))
        elif part.startswith("["):
            shown.append(f"{elapsed // {'h': 3600, 'm': 60, 's': 1}[kind]:0{width}}")
        elif kind == "m" and (before == ["h"] or after == ["s"]):
            shown.append(f"{value.minute:0{width}}")
        elif kind in "md" and width > 2:
            name = value.strftime("%B" if kind == "m" else "%A")
            shown.append(name[:3] if width == 3 else name)
        else:
            shown.append(f"{value:%y}" if kind == "y" and width <= 2 else f"{numbers[kind]:0{width}}")
    return "".join(shown)
