"""Middleware that makes each request a guest of its address, until authentication says who sent it."""

from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Receive, Scope, Send

from app.jobs.callers import Caller, calling_as
from app.web.shared.rate_limits import client_ip


class CallerMiddleware:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        with calling_as(Caller(f"guest {client_ip(HTTPConnection(scope))}")):
            return await self._app(scope, receive, send)
