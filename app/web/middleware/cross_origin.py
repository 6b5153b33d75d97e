"""Middleware that lets the listed origins call the scoring routes (CORS)."""

from collections.abc import Sequence

from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

_SCORING_PATHS = ("/api/v1/assessments", "/speech/recognition/", "/stt/speech/recognition/")
"""Routes that need a key are left out, so that no page has a reason to hold one."""


class CrossOriginMiddleware:
    """Credentials are never allowed, so another origin cannot act as the signed-in user."""

    def __init__(self, app: ASGIApp, origins: Sequence[str]) -> None:
        self._app = app
        self._with_cors = CORSMiddleware(
            app,
            allow_origins=origins,
            allow_methods=["POST"],
            allow_headers=["*"],
            expose_headers=["Retry-After", "X-Request-ID"],
        )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_scoring = scope["type"] == "http" and scope["path"].startswith(_SCORING_PATHS)
        await (self._with_cors if is_scoring else self._app)(scope, receive, send)
