"""The visitor's cookie, and the form token that proves a request came from one of our pages.

Every visitor has a random cookie. It becomes a session only at sign-in, when it is replaced by a new one that
the database knows. The form token is derived from it, so there is no server secret to set or to leak.
"""

import hmac

from fastapi import Request, Response

from app.core.errors import Forbidden

COOKIE = "sayable"


def cookie_of(request: Request) -> str | None:
    return request.cookies.get(COOKIE) or None


def set_cookie(request: Request, response: Response, value: str, *, days: int | None = None) -> None:
    response.set_cookie(
        COOKIE,
        value,
        max_age=days and days * 24 * 3600,
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )


def form_token(cookie: str) -> str:
    return hmac.new(cookie.encode(), b"form token", "sha256").hexdigest()


async def check_form_token(request: Request) -> None:
    if request.method in ("GET", "HEAD"):
        return
    cookie, sent = cookie_of(request), (await request.form()).get("form_token")
    if not (
        cookie and isinstance(sent, str) and hmac.compare_digest(sent.encode(), form_token(cookie).encode())
    ):
        raise Forbidden("This page is out of date, or cookies are off. Reload the page and try again.")
