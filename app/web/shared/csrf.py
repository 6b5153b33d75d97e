"""CSRF protection.

The token is an HMAC keyed by the session cookie, so there is no server secret to configure or to leak. Forms
send it in the field `form_token`.
"""

import hmac

from fastapi import Request

from app.core.errors import Forbidden
from app.core.translation import N_
from app.web.shared.cookies import session_cookie

OUT_OF_DATE = N_("This page is out of date, or cookies are off. Reload the page and try again.")


def csrf_token(cookie: str) -> str:
    return hmac.new(cookie.encode(), b"form token", "sha256").hexdigest()


async def verify_csrf_token(request: Request) -> None:
    if request.method in ("GET", "HEAD"):
        return
    cookie, sent = session_cookie(request), (await request.form()).get("form_token")
    if not (
        cookie and isinstance(sent, str) and hmac.compare_digest(sent.encode(), csrf_token(cookie).encode())
    ):
        raise Forbidden(OUT_OF_DATE)
