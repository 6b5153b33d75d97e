"""Middleware that limits the size of request bodies."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartParser
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.errors import Busy
from app.core.translation import N_
from engine import Limits

_TOO_LARGE = N_("The file is larger than %(megabytes)s MB. Send a smaller one.")
_FORM_BYTES = 256 * 1024
"""Room for a form's typed fields, with or without a recording beside them."""
_BARE_AUDIO_PATHS = ("/speech/recognition/", "/stt/speech/recognition/")
_UNBUDGETED_BYTES = 1024 * 1024
_MAX_CONCURRENT_FULL_UPLOADS = 2


def keep_uploads_in_memory() -> None:
    """Stop Starlette from spilling large uploads to a temporary file: a guest's voice must not reach a disk.

    A size of 0 means never. `BodyLimitMiddleware` bounds the memory that this takes.
    """
    MultiPartParser.spool_max_size = 0


class BodyLimitMiddleware:
    """Responds 413 when Content-Length, or the bytes received so far, exceed the limit.

    Concurrent large bodies also share one memory budget, and get a 503 when it is spent. Small bodies are
    exempt.
    """

    def __init__(self, app: ASGIApp, limits: Limits) -> None:
        self._app = app
        self._limits = limits
        self._spare_bytes = _MAX_CONCURRENT_FULL_UPLOADS * limits.max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers = Headers(scope=scope)
        is_multipart = headers.get("content-type", "").lower().startswith("multipart/")
        if is_multipart or scope["path"].startswith(_BARE_AUDIO_PATHS):
            allowed = self._limits.max_bytes + _FORM_BYTES
            too_large = _TOO_LARGE % {"megabytes": f"{self._limits.max_megabytes:g}"}
        else:
            allowed, too_large = _FORM_BYTES, N_("That is too much text. Go back and send less at a time.")
        length = headers.get("content-length", "")
        declared = int(length) if length.isdecimal() else 0
        # A chunked body may never end, so it is not drained. Browsers always send Content-Length,
        # and would not show the response if the connection closed during the upload.
        close_header = None if declared else {"Connection": "close"}
        received = reserved = 0

        async def receive_within_limit() -> Message:
            nonlocal received, reserved
            if declared > allowed:
                raise HTTPException(413, too_large, close_header)
            message = await receive()
            received += len(message.get("body", b""))
            if received > allowed:
                raise HTTPException(413, too_large, close_header)
            # Reserve the declared length at once, or several uploads might each get half and all fail.
            needed = max(max(declared, received) - _UNBUDGETED_BYTES - reserved, 0)
            if needed > self._spare_bytes:
                raise HTTPException(503, str(Busy()))
            self._spare_bytes -= needed
            reserved += needed
            return message

        try:
            await self._app(scope, receive_within_limit, send)
        finally:
            self._spare_bytes += reserved
