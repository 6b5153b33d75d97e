"""The session cookie.

Every visitor has a random one, from which the CSRF token is derived. Signing in replaces it with a session
token that the database knows, which prevents session fixation.
"""

from fastapi import Request, Response

SESSION_COOKIE = "sayable"
FRAME_COOKIE = "sayable_framed"
"""The same token, for a platform's frame, to which browsers do not send the first. Only a launch sets it."""


def session_cookie(request: Request) -> str | None:
    return request.cookies.get(SESSION_COOKIE) or request.cookies.get(FRAME_COOKIE) or None


def set_session_cookie(request: Request, response: Response, value: str, *, days: int | None = None) -> None:
    response.set_cookie(
        SESSION_COOKIE,
        value,
        max_age=days and days * 24 * 3600,
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )


def is_framed(request: Request) -> bool:
    """Whether the browser says that this page is for a frame."""
    return request.headers.get("sec-fetch-dest") in ("iframe", "frame")


def set_cross_site_cookie(
    request: Request,
    response: Response,
    name: str,
    value: str,
    *,
    seconds: int | None = None,
    path: str = "/",
) -> None:
    """Set a cookie that comes with requests from another site. `value` must be URL-safe.

    In a frame it is partitioned (CHIPS), which browsers allow even when they block third-party cookies.
    Starlette can write that attribute only from Python 3.14.
    """
    lifetime = f"; Max-Age={seconds}" if seconds else ""
    partition = "; Partitioned" if is_framed(request) else ""
    line = f"{name}={value}; Path={path}; HttpOnly; Secure; SameSite=None{lifetime}{partition}"
    response.headers.append("Set-Cookie", line)
