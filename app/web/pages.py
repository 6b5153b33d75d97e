"""Rendering pages and sending audio."""

import secrets
from pathlib import Path
from typing import Any

from fastapi import Request
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from app.errors import NotFound
from app.lessons import writing
from app.practice.pitch import pitch_path
from app.resources import TEMPLATES
from app.storage import GONE
from app.translation import current_language, in_language, translated
from app.translation.catalogue import catalogue
from app.web import visitor
from app.web.dependencies import school_of
from app.web.language import language_of
from engine.audio.playback import PLAYBACK_TYPE
from engine.errors import SayableError
from engine.result import verdict_for
from engine.text.languages import is_right_to_left

_templates = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    extensions=["jinja2.ext.i18n"],
)
_templates.policies["ext.i18n.trimmed"] = True
_templates.install_gettext_callables(  # type: ignore[attr-defined]
    lambda message: catalogue(current_language()).texts.gettext(message),
    lambda one, many, number: catalogue(current_language()).texts.ngettext(one, many, number),
    newstyle=True,
)
_templates.globals.update(
    LANGUAGES=writing.LANGUAGES,
    is_right_to_left=is_right_to_left,
    is_tonal=writing.is_tonal,
    language_name=writing.language_name,
    pitch_path=pitch_path,
    verdict_for=verdict_for,
)
_templates.filters.update(shown=writing.shown, size_class=writing.size_class, translated=translated)


def render(
    request: Request,
    template: str,
    *,
    error: SayableError | None = None,
    status_code: int | None = None,
    **context: Any,
) -> HTMLResponse:
    """A page for the current visitor. With `error`, it shows that message and answers 422."""
    known_cookie = visitor.cookie_of(request)
    cookie = known_cookie or secrets.token_urlsafe()
    with in_language(language_of(request)):
        html = _templates.get_template(template).render(
            path=request.url.path,
            done=request.query_params.get("done"),
            user=getattr(request.state, "user", None),
            settings=school_of(request).settings,
            form_token=visitor.form_token(cookie),
            error=error,
            **context,
        )
    response = HTMLResponse(html, status_code or (422 if error else 200))
    if not known_cookie:
        visitor.set_cookie(request, response, cookie)
    return response


def see_other(path: str) -> RedirectResponse:
    return RedirectResponse(path, 303)


def stored_audio(path: Path) -> FileResponse:
    """A playback file, with the range requests that Safari needs."""
    if not path.is_file():
        raise NotFound(GONE)
    return FileResponse(path, media_type=PLAYBACK_TYPE)
