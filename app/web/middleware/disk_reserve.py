"""Middleware that lends the disk's reserve to the requests with which an admin makes room."""

from anyio import to_thread
from starlette.types import ASGIApp, Receive, Scope, Send

from app.core import disk

_FORMS = ("/sign-in", "/admin/")
_SINGLE_SIGN_ON = "/sso/"


class DiskReserveMiddleware:
    """Also creates the reserve when the server starts. See `app.core.disk`."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        settings, path = scope["app"].state.ctx.settings, scope.get("path", "")
        if scope["type"] == "lifespan":
            await to_thread.run_sync(disk.fill_reserve, settings)
        if path.startswith(_SINGLE_SIGN_ON) or (scope.get("method") == "POST" and path.startswith(_FORMS)):
            with disk.reserve_lent(settings):
                return await self._app(scope, receive, send)
        return await self._app(scope, receive, send)
