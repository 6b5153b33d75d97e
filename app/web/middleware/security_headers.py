"""Middleware that sets the Content Security Policy and the other security and caching headers."""

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.web.middleware.framing import framing_origins

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "media-src 'self'; manifest-src 'self'; form-action {targets}; base-uri 'none'; frame-ancestors {framers}"
)
_HEADERS = {
    "Permissions-Policy": "microphone=(self), camera=(), geolocation=()",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class SecurityHeadersMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                is_page = headers.get("content-type", "").startswith("text/html")
                platforms = await framing_origins(Request(scope)) if is_page else []
                # Deep linking posts its answer to the platform.
                targets = platforms if scope["path"].startswith("/lti/choose/") else []
                headers["Content-Security-Policy"] = _POLICY.format(
                    targets=" ".join(["'self'", *targets]), framers=" ".join(platforms) or "'none'"
                )
                # Pupils share computers, so nothing personal is cached. Static files are checked by ETag.
                headers["Cache-Control"] = "no-cache" if scope["path"].startswith("/static/") else "no-store"
            await send(message)

        await self._app(scope, receive, send_with_headers)
