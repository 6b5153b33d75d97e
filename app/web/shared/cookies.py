"""The session cookie.

Every visitor has a random one, from which the CSRF token is derived. Signing in replaces it with a session
token that the database knows, which prevents session fixation.
"""

from fastapi import Request, Response

SESSION_COOKIE = "sayable"


def session_cookie(request: Request) -> str | None:
    return request.cookies.get(SESSION_COOKIE) or None


def set_session_cookie(request: Request, response: Response, value: str, *, days: int | None = None) -> None:
    response.set_cookie(
        SESSION_COOKIE,
        value,
        max_age=days and days * 24 * 3600,
        httponly=True,
        samesite="lax",
        secure=request.url.scheme == "https",
    )
