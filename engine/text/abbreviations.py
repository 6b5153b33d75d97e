"""Text normalisation of English abbreviations, disambiguated by their neighbouring words."""

from engine.text.context import TokenContext
from engine.text.numbers import MONTHS

_TITLES = {
    "mr": "mister", "mrs": "missus", "ms": "miz", "mx": "mix", "prof": "professor|prof", "mt": "mount",
    "capt": "captain", "sgt": "sergeant", "lt": "lieutenant", "dr": "doctor|drive", "st": "saint|street",
    "ft": "fort|feet|foot|featuring", "messrs": "messers",
}  # fmt: skip
_ALWAYS = _TITLES | {
    "jr": "junior", "sr": "senior", "rd": "road", "ave": "avenue|ave", "blvd": "boulevard", "ln": "lane",
    "hwy": "highway", "sq": "square", "etc": "etcetera", "vs": "versus|V S", "e.g": "for example|E G",
    "i.e": "that is|I E", "approx": "approximately|approx", "dept": "department", "govt": "government",
    "ltd": "limited|L T D", "inc": "inc|incorporated", "corp": "corp|corporation", "bros": "brothers|bros",
    "ph.d": "P H D", "phd": "P H D", "feb": "february", "apr": "april", "aug": "august", "sep": "september",
    "sept": "september", "oct": "october", "nov": "november", "dec": "december", "tue": "tuesday",
    "tues": "tuesday", "thu": "thursday", "thur": "thursday", "thurs": "thursday", "fri": "friday",
    "pp": "pages", "rm": "room", "w/o": "without", "c/o": "care of", "n/a": "N A|not applicable",
    "tbsp": "tablespoon|tablespoons", "tsp": "teaspoon|teaspoons", "misc": "miscellaneous",
    "lb": "pound|pounds", "lbs": "pounds", "oz": "oz|ounce|ounces", "km": "kilometers|kilometer|K M",
    "kg": "kilograms|kilogram|K G", "asap": "A S A P|asap", "yrs": "years", "hrs": "hours", "mins": "minutes",
    "pkwy": "parkway", "ct": "court|C T", "pl": "place|plural|P L", "cf": "compare|C F", "w/": "with",
    "b/c": "because", "pls": "please", "thx": "thanks", "sth": "something", "sb": "somebody|S B",
    "mon": "monday|mon", "rs": "rupees|R S", "pg": "page|P G", "appt": "appointment",
}  # fmt: skip
# These are also ordinary words or names, so they need a full stop and the right neighbour.
_BEFORE_NAME = {
    "gen": "general", "col": "colonel", "gov": "governor", "sen": "senator", "rep": "representative",
    "rev": "reverend", "pres": "president", "hon": "honorable", "fr": "father", "maj": "major",
    "v": "versus|V",
}  # fmt: skip
_BEFORE_NUMBER = {
    "no": "number|no", "nos": "numbers", "p": "page|P", "vol": "volume", "ch": "chapter", "fig": "figure|fig",
    "apt": "apartment", "ext": "extension", "tel": "telephone", "ex": "exercise|example", "c": "circa|C",
    "est": "established", "max": "maximum|max", "min": "minimum|min",
}  # fmt: skip
_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CALENDAR = {month[:3]: month for month in MONTHS if month != "may"} | {day[:3]: day for day in _DAYS}
_COMPASS = {"N": "north", "S": "south", "E": "east", "W": "west"}
_NOT_A_STREET_NAME = frozenset({
    "the", "a", "an", "to", "in", "at", "of", "on", "and", "ask", "call", "see", "visit", "meet", "dear",
    "hello", "hi", "thank", "is", "my", "our", "your", "his", "her", "their", "this", "then", "when", "but",
    "today", "yesterday", "tomorrow", "from", "with", "near", "for", "now",
})  # fmt: skip


def read_abbreviation(word: str, context: TokenContext) -> list[str]:
    """The readings of an abbreviation, the most usual first, or none if the word is not one here."""
    key, before, after = word.lower(), context.before, context.after
    if key in ("st", "dr"):
        named = (before[:1].isupper() or before[:1].isdigit()) and before.lower() not in _NOT_A_STREET_NAME
        before_name = after[:1].isupper()
        is_road = (named or not before_name) if key == "st" else (named and not before_name)
        return _ALWAYS[key].split("|")[:: -1 if is_road else 1]
    if key in _ALWAYS:
        readings = _ALWAYS[key].split("|")
        if word.isupper() and word.isalpha() and len(word) <= 3 and key not in ("mr", "mrs", "etc", "vs"):
            return [*readings, " ".join(word)][:: 1 if context.all_caps or context.before_full_stop else -1]
        return readings
    if key in _CALENDAR and word[0].isupper():
        if (
            after[:1].isdigit()
            or before[:1].isdigit()
            or (after.istitle() and after.lower()[:3] in _CALENDAR)
        ):
            return [_CALENDAR[key], key]
        if context.before_full_stop and before.lower() in (
            "on",
            "in",
            "of",
            "next",
            "last",
            "every",
            "until",
        ):
            return [_CALENDAR[key], key]
        if word.istitle() and (context.after_dash or "&" in (before, after) or not (before or after)):
            return [key, _CALENDAR[key]]
    if context.before_full_stop:
        if key in _BEFORE_NAME and after[:1].isupper() and (word.istitle() or word == "v"):
            return [*_BEFORE_NAME[key].split("|"), key][:: -1 if word == "V" else 1]
        if key in _BEFORE_NUMBER and after[:1].isdigit():
            return _BEFORE_NUMBER[key].split("|")
        if word in _COMPASS and before[:1].isdigit() and after[:1].isalnum():
            return [_COMPASS[word], word]
        if word == "Co":
            return ["company", "co", "county"]
    return []


def calendar_name(word: str) -> str:
    """The day or month that a capitalised word names or abbreviates, or ""."""
    names = (name for name in (*_DAYS, *MONTHS) if name.startswith(word.lower()))
    return next(names, "") if len(word) >= 3 and word[0].isupper() else ""


def precedes_name(word: str) -> bool:
    """Whether an abbreviation usually precedes a name, so that its full stop does not end the sentence."""
    key = word.lower()
    return key in _TITLES or key in _BEFORE_NAME or key in ("vs", "e.g", "i.e", "cf") or word in _COMPASS
