"""Normalising a learner's first language (L1) to one canonical name."""

from functools import cache

from babel import Locale, UnknownLocaleError

from app.core.errors import Invalid
from app.core.text import fold
from app.core.translation.catalogue import languages
from engine.api.text import LANGUAGES

_MAX_LENGTH = 60
# The accent model and the corpora say "mandarin". Plain "Chinese" stays as typed, as it may mean Cantonese.
_PREFERRED = {"zh": "mandarin", "cmn": "mandarin", "tl": "tagalog", "bn": "bengali", "nb": "norwegian"}
_ALIASES = {
    **dict.fromkeys(
        ("mandarin chinese", "chinese (mandarin)", "mandarin", "chino mandarin", "putonghua"), "mandarin"
    ),
    **dict.fromkeys(("普通话", "普通話", "汉语", "漢語", "国语", "國語", "华语", "華語", "中文"), "mandarin"),
    **dict.fromkeys(("cantones", "粤语", "粵語", "广东话", "廣東話"), "cantonese"),
    **dict.fromkeys(map(fold, ("الصينية (الماندرين)", "الماندرين", "chinois mandarin")), "mandarin"),
    **dict.fromkeys(map(fold, ("الكانتونية", "cantonais")), "cantonese"),
    "farsi": "persian",
    "castellano": "spanish",
}


def normalise(typed: str) -> str | None:
    """The lower-case English name for "Spanish", "es-MX" or "español". An unknown name is kept as it is."""
    name = " ".join(typed.split()).lower()
    if len(name) > _MAX_LENGTH:
        raise Invalid(f"A first language can have up to {_MAX_LENGTH} letters.")
    if not name or name in _names_by_code().values():
        return name or None
    code = name.replace("_", "-").partition("-")[0]
    return (
        _ALIASES.get(fold(name))
        or _names_by_translation().get(fold(name))
        or _names_by_code().get(code)
        or name
    )


def suggestions() -> list[str]:
    """Language names for a form field's autocomplete list."""
    return sorted({_names_by_code()[code].title() for code in _listed_codes()})


def _listed_codes() -> set[str]:
    return {tag.partition("-")[0] for tag, _ in LANGUAGES}


@cache
def _names_by_code() -> dict[str, str]:
    return {code: name.lower() for code, name in Locale("en").languages.items()} | _PREFERRED


@cache
def _names_by_translation() -> dict[str, str]:
    """English names by folded name: each language's in itself, and in each language of the pages."""
    names = {}
    for tag in languages():
        for code, name in Locale.parse(tag, sep="-").languages.items():
            if code in _names_by_code() and code != "zh" and "_" not in code:
                names[fold(name)] = _names_by_code()[code]
    for code in _listed_codes():
        try:
            names[fold(Locale.parse(code).language_name or code)] = _names_by_code()[code]
        except UnknownLocaleError:
            continue
    return names
