"""The server's public address, and the cookie that ties a sign-in to the browser that began it."""

import hashlib

from fastapi import Request, Response

from app.features.federation.handshakes import SIGN_IN_TIME, BrowserSecret
from app.web.shared.cookies import set_cross_site_cookie
from app.web.shared.dependencies import context_of

_SECONDS = int(SIGN_IN_TIME.total_seconds())


def public_url(request: Request) -> str:
    return context_of(request).settings.public_url or str(request.base_url).rstrip("/")


def remember_secret(request: Request, response: Response, secret: BrowserSecret, *, cross_site: bool) -> None:
    """`cross_site` is for an answer that is posted from another site, perhaps inside its frame."""
    name = _cookie_name(secret.state)
    if cross_site:
        set_cross_site_cookie(request, response, name, secret.value, seconds=_SECONDS, path="/lti")
    else:
        secure = request.url.scheme == "https"
        response.set_cookie(name, secret.value, _SECONDS, path="/sso", httponly=True, secure=secure)


def recall_secret(request: Request, state: str) -> BrowserSecret:
    return BrowserSecret(request.cookies.get(_cookie_name(state), ""))


def _cookie_name(state: str) -> str:
    """Each sign-in has its own, since a page may hold several frames."""
    return f"sayable_{hashlib.sha256(state.encode()).hexdigest()[:8]}"
