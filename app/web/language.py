"""Which language a visitor reads: the one that they chose, or else their browser's."""

from collections.abc import AsyncIterator
from contextlib import suppress
from functools import cache

from babel import Locale
from fastapi import Request, Response

from app.translation import in_language
from app.translation.catalogue import ENGLISH, languages

_COOKIE = "sayable_language"
_KEPT_SECONDS = 365 * 24 * 3600


def language_of(request: Request) -> str:
    if (chosen := request.cookies.get(_COOKIE, "")) in languages():
        return chosen
    offered = {tag.partition("-")[0]: tag for tag in languages()} | {tag.lower(): tag for tag in languages()}
    for tag in _accepted(request.headers.get("accept-language", "")):
        if found := offered.get(tag) or offered.get(tag.partition("-")[0]):
            return found
    return ENGLISH


async def use_language(request: Request) -> AsyncIterator[None]:
    """A dependency of every page. It is async so that the route's thread inherits what it sets."""
    with in_language(language_of(request)):
        yield


def remember(request: Request, response: Response, language: str) -> None:
    secure = request.url.scheme == "https"
    response.set_cookie(_COOKIE, language, _KEPT_SECONDS, httponly=True, samesite="lax", secure=secure)


@cache
def own_names() -> dict[str, str]:
    """Each language of the interface, as its speakers write it."""
    names = {tag: Locale.parse(tag, sep="-").get_display_name() or tag for tag in languages()}
    return {tag: name[0].upper() + name[1:] for tag, name in names.items()}


def _accepted(header: str) -> list[str]:
    """The tags of an Accept-Language header, in lower case, the most wanted first."""
    weights = {}
    for entry in header.lower().replace(" ", "").split(","):
        tag, _, weight = entry.partition(";q=")
        with suppress(ValueError):
            weights[tag] = float(weight or 1)
    return sorted((tag for tag in weights if weights[tag] > 0), key=lambda tag: -weights[tag])
