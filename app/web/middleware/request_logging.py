"""Middleware that gives each request an id, an access log line and Prometheus metrics."""

import logging
import secrets
import time

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core import logs, metrics

# Operators filter on this name, so it does not follow the module.
_log = logging.getLogger("app.operations.requests")
_METHODS = ("GET", "HEAD", "POST")
_UNLOGGED = ("/healthz", "/readyz", "/metrics", "/static")


class RequestLoggingMiddleware:
    """Records the route's pattern, never the URL, which can hold a learner's text or a one-time token."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        request_id, start, status = secrets.token_hex(8), time.perf_counter(), 500
        logs.request_id.set(request_id)  # It ends with the request's task, after any error has been logged.

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "websocket.accept":
                status = 101
            elif message["type"] == "websocket.close" and status != 101:
                status = 403
            elif message["type"] in ("http.response.start", "websocket.http.response.start"):
                status = message["status"]
                MutableHeaders(scope=message)["X-Request-ID"] = request_id
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        finally:
            _record(scope, status, time.perf_counter() - start)


def _record(scope: Scope, status: int, seconds: float) -> None:
    is_socket = scope["type"] == "websocket"
    method = "WebSocket" if is_socket else scope["method"] if scope["method"] in _METHODS else "other"
    route = (
        "/static" if scope["path"].startswith("/static/") else getattr(scope.get("route"), "path", "unknown")
    )
    metrics.REQUESTS.labels(method, route, status).inc()
    if not is_socket:  # How long it stayed open is no latency.
        metrics.REQUEST_SECONDS.labels(route).observe(seconds)
    if route not in _UNLOGGED:
        fields = {"method": method, "route": route, "status": status, "milliseconds": round(1000 * seconds)}
        _log.info("request", extra={"fields": fields})
