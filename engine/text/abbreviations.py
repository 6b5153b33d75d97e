"""English abbreviations, and the readings that their neighbours call for."""

from engine.text.context import Context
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
_CALENDAR = {month[:3]: month for month in MONTHS if month != "may"} | {
    "mon": "monday", "wed": "wednesday", "sat": "saturday", "sun": "sunday",
}  # fmt: skip
_NOT_A_STREET_NAME = frozenset({
    "the", "a", "an", "to", "in", "at", "of", "on", "and", "ask", "call", "see", "visit", "meet", "dear",
    "hello", "hi", "thank", "is",
})  # fmt: skip


def read_abbreviation(word: str, context: Context) -> list[str]:
    """No readings if the word is not an abbreviation here."""
    key, before, after = word.lower(), context.before, context.after
    if key in ("st", "dr"):
        named = (before[:1].isupper() or before[:1].isdigit()) and before.lower() not in _NOT_A_STREET_NAME
        is_road = named or (key == "st" and not after[:1].isupper())
        return _ALWAYS[key].split("|")[:: -1 if is_road else 1]
    if key in _ALWAYS:
        readings = _ALWAYS[key].split("|")
        if word.isupper() and word.isalpha() and len(word) <= 3 and key not in ("mr", "mrs", "etc", "vs"):
            return [*readings, " ".join(word)][:: 1 if context.shouted or context.dotted else -1]
        return readings
    if key in _CALENDAR and word[0].isupper():
        if (
            after[:1].isdigit()
            or before[:1].isdigit()
            or (after.istitle() and after.lower()[:3] in _CALENDAR)
        ):
            return [_CALENDAR[key], key]
        if context.dotted and before.lower() in ("on", "in", "next", "last", "every", "until"):
            return [_CALENDAR[key], key]
    if context.dotted:
        if key in _BEFORE_NAME and after[:1].isupper() and (word.istitle() or word == "v"):
            return [*_BEFORE_NAME[key].split("|"), key][:: -1 if word == "V" else 1]
        if key in _BEFORE_NUMBER and after[:1].isdigit():
            return _BEFORE_NUMBER[key].split("|")
        if word == "Co":
            return ["company", "co", "county"]
    return []


def leads_on(word: str) -> bool:
    """Whether this abbreviation stands before a capitalised name, so that its full stop ends nothing."""
    return word.lower() in _TITLES or word.lower() in _BEFORE_NAME or word.lower() in ("vs", "e.g", "i.e")
