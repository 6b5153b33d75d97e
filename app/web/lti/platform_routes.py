"""The routes that a platform calls, or sends a browser to. They cannot carry a CSRF token."""

from typing import Annotated, Any
from urllib.parse import urlencode

from fastapi import APIRouter, Depends, Request, Response

from app.core.errors import Forbidden
from app.features.accounts import sessions
from app.features.federation.handshakes import BrowserSecret
from app.features.lti import keys, launch, platforms, registration, windows
from app.models.accounts import User
from app.web.shared import cookies, rate_limits
from app.web.shared.dependencies import Database, FormText
from app.web.shared.federation import public_url, recall_secret, remember_secret
from app.web.shared.language import use_language
from app.web.shared.rendering import local_path, render, see_other

router = APIRouter(prefix="/lti", dependencies=[Depends(use_language)], include_in_schema=False)

_LOGIN_FIELDS = ("iss", "client_id", "login_hint", "lti_message_hint")
_PROBE_COOKIE = "sayable_probe"
_SESSION_DAYS = 1
"""Signing out of the platform does not end this session, so it is short, and ends with the browser."""


async def _login_fields(request: Request) -> dict[str, str]:
    sent = await request.form() if request.method == "POST" else request.query_params
    return {name: value for name in _LOGIN_FIELDS if isinstance(value := sent.get(name), str)}


@router.get("/keys")
def key_set(db: Database) -> dict[str, Any]:
    return {"keys": [key.public_jwk for key in keys.published(db)]}


@router.api_route("/login", methods=["GET", "POST"])
def login(
    request: Request, db: Database, fields: Annotated[dict[str, str], Depends(_login_fields)]
) -> Response:
    platform = platforms.find(db, fields.get("iss", ""), fields.get("client_id", ""))
    if request.headers.get("sec-fetch-dest") != "document" and _PROBE_COOKIE not in request.cookies:
        return _probe_cookies(request, fields)
    rate_limits.limit_handshakes(request)
    secret = BrowserSecret()
    response = see_other(launch.begin(db, platform, secret, fields, f"{public_url(request)}/lti/launch"))
    remember_secret(request, response, secret, cross_site=True)
    return response


def _probe_cookies(request: Request, fields: dict[str, str]) -> Response:
    """Offer a window if the frame keeps no cookies, before the platform's hints are used up."""
    if "probed" in request.query_params:
        return render(request, "lti/window.html", again=f"/lti/login?{urlencode(fields)}")
    response = see_other(f"/lti/login?{urlencode(fields | {'probed': 'yes'})}")
    cookies.set_cross_site_cookie(request, response, _PROBE_COOKIE, "yes", seconds=60, path="/lti")
    return response


@router.post("/launch")
def finish_launch(
    request: Request, db: Database, state: FormText = "", id_token: FormText = "", error: FormText = ""
) -> Response:
    user, path = launch.finish(db, recall_secret(request, state), state=state, id_token=id_token, error=error)
    return _enter(request, db, user, path)


@router.post("/window/open")
def open_window(request: Request, db: Database, ticket: FormText = "", path: FormText = "/") -> Response:
    # Or another site could sign a visitor in to the account of whoever made the ticket.
    is_own = request.headers.get("sec-fetch-site") == "same-origin"
    if not is_own and request.headers.get("origin") != public_url(request):
        raise Forbidden("Open this from the button in your course.")
    return _enter(request, db, windows.redeem_ticket(db, ticket), local_path(path))


@router.get("/register/{token}")
def register(
    request: Request, db: Database, token: str, openid_configuration: str = "", registration_token: str = ""
) -> Response:
    platform = registration.register(
        db,
        token,
        configuration_url=openid_configuration,
        bearer=registration_token,
        address=public_url(request),
    )
    return render(request, "lti/registered.html", platform=platform)


def _enter(request: Request, db: Database, user: User, path: str) -> Response:
    """Sign a user in. A session that is theirs already is kept, so that their other pages go on working."""
    response, token = see_other(path), cookies.session_cookie(request)
    if sessions.prolong(db, user, token, days=_SESSION_DAYS):
        return response
    sessions.end(db, token)
    token = sessions.start(db, user, days=_SESSION_DAYS)
    cookies.set_session_cookie(request, response, token)
    if request.headers.get("sec-fetch-dest") != "document":
        cookies.set_cross_site_cookie(request, response, cookies.FRAME_COOKIE, token)
    return response
