"""Text normalisation of English money amounts and units of measure."""

import re

from engine.text.context import TokenContext
from engine.text.numbers import amount, cardinal, combine, in_pairs

SCALES = {"k": "thousand", "m": "million", "mn": "million", "b": "billion", "bn": "billion", "tn": "trillion"}

# The singular and plural of each currency, then of its hundredth part.
CURRENCIES = {
    "$": ("dollar", "dollars", "cent", "cents"),
    "£": ("pound", "pounds", "penny", "pence"),
    "€": ("euro", "euros", "cent", "cents"),
    "₹": ("rupee", "rupees", "paisa", "paise"),
    "₽": ("ruble", "rubles", "kopeck", "kopecks"),
    "₱": ("peso", "pesos", "centavo", "centavos"),
    "¥": ("yen", "yen"), "₩": ("won", "won"), "₺": ("lira", "lira"), "₦": ("naira", "naira"),
    "₪": ("shekel", "shekels"), "₫": ("dong", "dong"), "฿": ("baht", "baht"), "¢": ("cent", "cents"),
    "₴": ("hryvnia", "hryvnias"), "₿": ("bitcoin", "bitcoins"),
}  # fmt: skip

# A unit's names, with | between them. Brackets hold the plural ending.
_UNITS = {
    "%": "percent", "°": "degree(s)", "°c": "degree(s) celsius|degree(s)|degree(s) C|degree(s) centigrade",
    "°f": "degree(s) fahrenheit|degree(s)|degree(s) F", "km": "kilometer(s)|K", "m": "meter(s)|million|M",
    "cm": "centimeter(s)", "mm": "millimeter(s)", "μm": "micrometer(s)", "nm": "nanometer(s)",
    "mi": "mile(s)", "yd": "yard(s)", "ft": "feet|foot", "kg": "kilogram(s)|kilo(s)|K G", "g": "gram(s)|G",
    "mg": "milligram(s)", "μg": "microgram(s)", "lb": "pound(s)", "lbs": "pound(s)", "oz": "ounce(s)",
    "l": "liter(s)|L", "ml": "milliliter(s)|M L", "gal": "gallon(s)", "tsp": "teaspoon(s)",
    "tbsp": "tablespoon(s)", "h": "hour(s)", "s": "second(s)|S", "hr": "hour(s)", "hrs": "hour(s)",
    "min": "minute(s)", "mins": "minute(s)", "sec": "second(s)", "secs": "second(s)", "ms": "millisecond(s)",
    "yr": "year(s)", "yrs": "year(s)", "mph": "mile(s) per hour|mile(s) an hour|M P H",
    "m/s": "meter(s) per second", "km/h": "kilometer(s) per hour|kilometer(s) an hour",
    "kph": "kilometer(s) per hour|K P H", "kb": "kilobyte(s)|K B", "mb": "megabyte(s)|M B",
    "gb": "gigabyte(s)|gig(s)|G B", "tb": "terabyte(s)", "hz": "hertz", "khz": "kilohertz",
    "mhz": "megahertz", "ghz": "gigahertz", "kw": "kilowatt(s)", "kwh": "kilowatt hour(s)", "w": "watt(s)|W",
    "v": "volt(s)|V", "kcal": "kilocalorie(s)|calorie(s)", "m^2": "square meter(s)|meter(s) squared",
    "km^2": "square kilometer(s)", "cm^2": "square centimeter(s)", "ft^2": "square feet",
    "m^3": "cubic meter(s)", "cm^3": "cubic centimeter(s)", "p": "P|pence", "k": "K|thousand",
    "bn": "billion", "usd": "dollar(s)|U S dollar(s)|U S D", "eur": "euro(s)", "gbp": "pound(s)", "am": "A M",
    "pm": "P M", "a.m": "A M", "p.m": "P M",
}  # fmt: skip


def unit_names(symbol: str, *, one: bool = False, before_noun: bool = False) -> list[str]:
    """The readings of a unit or currency symbol after a number, or none if it is neither."""
    if symbol in CURRENCIES:
        singular, plural = CURRENCIES[symbol][:2]
        others = [singular] * (before_noun or symbol == "€") + ["yuan"] * (symbol == "¥")
        return [singular] if one else [plural, *others]
    if not (names := _UNITS.get(symbol.lower())):
        return []
    singulars = names.replace("(s)", "").replace("feet", "foot").split("|")
    readings = singulars if one else [*re.sub(r"[()]", "", names).split("|"), *singulars[:before_noun]]
    # A capital letter after a number is more often a name than a unit, as in 5G.
    if len(symbol) == 1 and symbol.isupper() and symbol not in "LVW":
        return [symbol, *readings]
    return readings


def read_money(figures: str, currency: str, context: TokenContext, scale: str = "") -> list[str]:
    """The readings of an amount of money. `scale` is a key of `SCALES`, as in $5m."""
    british = context.british
    if scale:
        names = unit_names(currency, before_noun=context.before_noun)
        return combine(amount(figures, british), [SCALES[scale]], names)
    whole, _, decimals = figures.replace(",", "").partition(".")
    units = int(whole or 0)
    names = unit_names(currency, one=units == 1 and len(decimals) in (0, 2), before_noun=context.before_noun)
    if context.before_noun and context.before.lower() in ("a", "an"):
        names.reverse()
    if len(decimals) not in (0, 2) or (decimals and len(CURRENCIES[currency]) == 2):
        return combine(amount(figures, british), names)
    counts = cardinal(units, british) + ["a"] * (units == 1)
    if not (cents := int(decimals or 0)):
        return combine(counts, names) + ([in_pairs(units)] if 100 < units < 2000 and units % 100 else [])
    small = cardinal(cents)[0]
    coins = [f"{small} {CURRENCIES[currency][2 if cents == 1 else 3]}", *[f"{small} P"] * (currency == "£")]
    decimal = combine(amount(figures, british)[:1], unit_names(currency)[:1])
    if not units:
        return coins + decimal
    short = "oh " * (cents < 10) + small
    return [
        *combine(counts, names[:1], [f"and {coins[0]}", short, coins[0]])[:6],
        *combine(cardinal(units, british)[:2], [short]),
        *combine(counts[:1], ["pound"] if currency == "£" else names[1:2], [short]),
        *decimal,
    ]
