"""Normalising a learner's first language (L1) to one canonical name."""

from functools import cache

from babel import Locale, UnknownLocaleError

from app.core.errors import Invalid
from engine.api.text import LANGUAGES

_MAX_LENGTH = 60
# The accent model and the corpora say "mandarin". Plain "Chinese" stays as typed, as it may mean Cantonese.
_PREFERRED = {"zh": "mandarin", "cmn": "mandarin", "tl": "tagalog", "bn": "bengali", "nb": "norwegian"}
_ALIASES = {"mandarin chinese": "mandarin", "chinese (mandarin)": "mandarin", "farsi": "persian"}


def normalise(typed: str) -> str | None:
    """The lower-case English name for "Spanish", "es-MX" or "español". An unknown name is kept as it is."""
    name = " ".join(typed.split()).lower()
    if len(name) > _MAX_LENGTH:
        raise Invalid(f"A first language can have up to {_MAX_LENGTH} letters.")
    if not name or name in _names_by_code().values():
        return name or None
    code = name.replace("_", "-").partition("-")[0]
    return _ALIASES.get(name) or _names_by_endonym().get(name) or _names_by_code().get(code) or name


def suggestions() -> list[str]:
    """Language names for a form field's autocomplete list."""
    return sorted({_names_by_code()[code].title() for code in _listed_codes()})


def _listed_codes() -> set[str]:
    return {tag.partition("-")[0] for tag, _ in LANGUAGES}


@cache
def _names_by_code() -> dict[str, str]:
    return {code: name.lower() for code, name in Locale("en").languages.items()} | _PREFERRED


@cache
def _names_by_endonym() -> dict[str, str]:
    names = {}
    for code in _listed_codes():
        try:
            names[(Locale.parse(code).language_name or code).lower()] = _names_by_code()[code]
        except UnknownLocaleError:
            continue
    return names
