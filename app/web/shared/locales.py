"""Language negotiation: the user's setting, then the language cookie, then Accept-Language."""

import json
from contextlib import suppress
from functools import cache

from babel import Locale
from fastapi import Request, Response

from app.core.translation.catalogue import ENGLISH, catalogue, languages
from app.core.translation.extraction import script_message_ids

_COOKIE = "sayable_language"
_COOKIE_MAX_AGE_SECONDS = 365 * 24 * 3600


def negotiate_language(request: Request) -> str:
    user = getattr(request.state, "user", None)
    # After a failure on the server, the user is not looked up again.
    known = user.locale if user else getattr(request.state, "language", None)
    for chosen in (known, request.cookies.get(_COOKIE)):
        if chosen in languages():
            return str(chosen)
    offered = {tag.partition("-")[0]: tag for tag in languages()} | {tag.lower(): tag for tag in languages()}
    for tag in _parse_accept_language(request.headers.get("accept-language", "")):
        if found := offered.get(tag) or offered.get(tag.partition("-")[0]):
            return found
    return ENGLISH


def chosen_language(request: Request) -> str | None:
    """The language that a guest chose, which their new account keeps."""
    chosen = request.cookies.get(_COOKIE)
    return chosen if chosen in languages() else None


def set_language_cookie(request: Request, response: Response, language: str) -> None:
    secure = request.url.scheme == "https"
    response.set_cookie(
        _COOKIE, language, _COOKIE_MAX_AGE_SECONDS, httponly=True, samesite="lax", secure=secure
    )


@cache
def native_language_names() -> dict[str, str]:
    """The endonym of each interface language, by tag."""
    names = {tag: Locale.parse(tag, sep="-").get_display_name() or tag for tag in languages()}
    return {tag: name[0].upper() + name[1:] for tag, name in names.items()}


@cache
def script_messages(language: str) -> str | None:
    """The translations of the JavaScript messages as JSON, or None for English."""
    if language == ENGLISH:
        return None
    return json.dumps(
        {text: catalogue(language).texts.gettext(text) for text in script_message_ids()}, ensure_ascii=False
    )


def _parse_accept_language(header: str) -> list[str]:
    """The tags of an Accept-Language header, in lower case, the most wanted first."""
    weights = {}
    for entry in header.lower().replace(" ", "").split(","):
        tag, _, weight = entry.partition(";q=")
        with suppress(ValueError):
            weights[tag] = float(weight or 1)
    return sorted((tag for tag in weights if weights[tag] > 0), key=lambda tag: -weights[tag])
