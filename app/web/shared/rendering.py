"""Template responses and redirects."""

import re
import secrets
from typing import Any

from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse

from app.core.errors import RateLimited
from app.core.translation import in_language
from app.core.translation.catalogue import ENGLISH
from app.features.accounts import sign_up
from app.features.consent import service as consent
from app.features.lti import status as lti_status
from app.models.accounts import User
from app.web.shared import csrf
from app.web.shared.cookies import session_cookie, set_session_cookie
from app.web.shared.dependencies import context_of
from app.web.shared.locales import native_language_names, negotiate_language, script_messages
from app.web.shared.stale_forms import StaleForm
from app.web.shared.templating import is_translated, templates
from engine.errors import SayableError


def render(
    request: Request,
    template: str,
    *,
    error: SayableError | None = None,
    status_code: int | None = None,
    **extra: Any,
) -> HTMLResponse:
    """Render a template in the visitor's language. With `error`, show it and default to status 422."""
    # A route that starts a session and renders at once names it, so that the page's forms work with it.
    known_cookie = getattr(request.state, "new_session", None) or session_cookie(request)
    cookie = known_cookie or secrets.token_urlsafe()
    chosen = negotiate_language(request)
    language = chosen if chosen == ENGLISH or is_translated(template, chosen) else ENGLISH
    with in_language(language):
        html = templates.get_template(template).render(
            path=request.url.path,
            done=request.query_params.get("done"),
            user=getattr(request.state, "user", None),
            settings=context_of(request).settings,
            anyone_may_sign_up=lambda: _anyone_may_sign_up(request),
            keeps_audio=lambda user: _keeps_audio(request, user),
            linked_course=lambda school_class: _linked_course(request, school_class.id),
            csrf_token=csrf.csrf_token(cookie),
            form_id=secrets.token_urlsafe(),
            error=error,
            changes=error.changes if isinstance(error, StaleForm) else None,
            interface={
                "language": language,
                "chosen": chosen,
                "back": return_path(request),
                "choices": native_language_names(),
                "messages": script_messages(language),
            },
            **extra,
        )
    if isinstance(error, RateLimited):
        response = HTMLResponse(html, error.status_code, {"Retry-After": str(error.seconds)})
    elif isinstance(error, StaleForm):
        response = HTMLResponse(html, error.status_code)
    else:
        response = HTMLResponse(html, status_code or (422 if error else 200))
    if not known_cookie:
        set_session_cookie(request, response, cookie)
    return response


def return_path(request: Request) -> str:
    """The URL to return to after signing in or changing language. It is `/` unless the request is a GET."""
    return f"{request.url.path}?{request.url.query}".rstrip("?") if request.method == "GET" else "/"


def local_path(wanted: str) -> str:
    """`wanted` if it is a path on this site, or else `/`. This prevents an open redirect."""
    return wanted if re.fullmatch(r"/(?!/)[^\\\s]*", wanted) else "/"


def see_other(path: str) -> RedirectResponse:
    return RedirectResponse(path, 303)


def _anyone_may_sign_up(request: Request) -> bool:
    ctx = context_of(request)
    with ctx.transactions() as db:
        return sign_up.policy_in_force(db, ctx.settings) is sign_up.SignUpPolicy.anyone


def _keeps_audio(request: Request, user: User) -> bool:
    with context_of(request).transactions() as db:
        return consent.keeps_audio(db, user)


def _linked_course(request: Request, class_id: int) -> lti_status.CourseSummary | None:
    with context_of(request).transactions() as db:
        return lti_status.summary(db, class_id)
