"""What the normalisation rules of all languages besides English share."""

from collections.abc import Callable, Sequence
from itertools import product

import regex

Rule = tuple[regex.Pattern[str], Callable[[regex.Match[str]], Sequence[str]]]
"""A pattern that starts at a token, and the readings of a match. With none, the next rule is tried.

A match may end with the group `dot`: a full stop that belongs to the word, and ends no sentence.
"""

UNITS = {
    "%": "concentr-percent", "°C": "temperature-celsius", "°F": "temperature-fahrenheit", "°": "angle-degree",
    "km/h": "speed-kilometer-per-hour", "km^2": "area-square-kilometer", "m^2": "area-square-meter",
    "m^3": "volume-cubic-meter", "km": "length-kilometer", "cm": "length-centimeter",
    "mm": "length-millimeter", "m": "length-meter", "kg": "mass-kilogram", "mg": "mass-milligram",
    "g": "mass-gram", "ml": "volume-milliliter", "cl": "volume-centiliter", "l": "volume-liter",
    "L": "volume-liter", "min": "duration-minute", "h": "duration-hour", "s": "duration-second",
    "kW": "power-kilowatt", "kWh": "energy-kilowatt-hour", "GB": "digital-gigabyte", "MB": "digital-megabyte",
}  # fmt: skip
"""CLDR's name for each symbol."""


def any_of(words: Sequence[str]) -> str:
    """A pattern for any of `words`, the longest first."""
    return "|".join(map(regex.escape, sorted(words, key=len, reverse=True)))


def filled(templates: str, **parts: Sequence[str]) -> list[str]:
    """Each of `templates`, which a bar parts, with each choice of the parts that it names in braces."""
    return [
        " ".join(template.format(**dict(zip(parts, choice, strict=True))).split())
        for choice in product(*parts.values())
        for template in templates.split("|")
    ]


def unit_name(symbol: str, number: float, locale: str) -> str:
    """The name that a unit has after `number`."""
    from babel.units import format_unit

    phrase = format_unit(number, UNITS[symbol], "long", locale=locale)
    return " ".join(regex.sub(r"\d+(?:[.,\s]\d+)*", "", phrase).split())
