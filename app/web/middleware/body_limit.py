"""Middleware that limits the size of request bodies, and the time that they may take."""

import math
from dataclasses import dataclass, field

from anyio import CancelScope, current_time
from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartParser
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.errors import Busy
from app.core.translation import N_
from engine import Limits

_TOO_LARGE = N_("The file is larger than %(megabytes)s MB. Send a smaller one.")
_STALLED = N_("Your connection stopped before everything arrived. Send it again.")
_FORM_BYTES = 256 * 1024
"""Room for a form's typed fields, with or without a recording beside them."""
_BARE_AUDIO_PATHS = ("/speech/recognition/", "/stt/speech/recognition/")
_UNBUDGETED_BYTES = 1024 * 1024
_FULL_UPLOADS_IN_MEMORY = 2
_STALL_SECONDS = 30.0
_SLOWEST_BYTES_A_SECOND = 1000
"""A fraction of the slowest mobile link, and of a microphone's compressed stream."""
_CLOSE = {"Connection": "close"}


def keep_uploads_in_memory() -> None:
    """Stop Starlette from spilling large uploads to a temporary file: a guest's voice must not reach a disk.

    A size of 0 means never. `BodyLimitMiddleware` bounds the memory that this takes.
    """
    MultiPartParser.spool_max_size = 0


@dataclass(eq=False)
class _Body:
    """A request body on its way in. `deadline` is on the event loop's clock."""

    deadline: float = math.inf
    received: int = 0
    is_complete: bool = False
    is_evicted: bool = False
    waiting: CancelScope = field(default_factory=CancelScope)

    @property
    def budgeted(self) -> int:
        return 0 if self.is_evicted else max(self.received - _UNBUDGETED_BYTES, 0)


class BodyLimitMiddleware:
    """Responds 413 to a body that is too large, and 408 to one that stalls or only trickles.

    Large bodies share one memory budget, in which each holds only what it has sent. When it is spent, the one
    that has been silent for longest gets a 503. Small bodies are exempt.
    """

    def __init__(self, app: ASGIApp, limits: Limits) -> None:
        self._app = app
        self._limits = limits
        self._large: set[_Body] = set()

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
        close_header = None if declared else _CLOSE
        body = _Body()

        async def receive_within_limit() -> Message:
            if body.is_complete:  # Only a disconnection is left to hear of.
                return await receive()
            if declared > allowed:
                raise HTTPException(413, too_large, close_header)
            message = await _next_part(body, receive)
            if body.received > allowed:
                raise HTTPException(413, too_large, close_header)
            if body.budgeted and not self._make_room_for(body):
                raise HTTPException(503, str(Busy()), close_header)
            return message

        try:
            await self._app(scope, receive_within_limit, send)
        finally:
            self._large.discard(body)

    def _make_room_for(self, body: _Body) -> bool:
        self._large.add(body)
        while sum(each.budgeted for each in self._large) > _FULL_UPLOADS_IN_MEMORY * self._limits.max_bytes:
            others = [each for each in self._large - {body} if each.budgeted and not each.is_complete]
            slowest = min(others, key=lambda each: each.deadline, default=body)
            slowest.is_evicted = True
            slowest.waiting.cancel()
        return not body.is_evicted


async def _next_part(body: _Body, receive: Receive) -> Message:
    """Wait for more of the body. Each byte earns time to wait, up to `_STALL_SECONDS`."""
    body.deadline, message = min(body.deadline, current_time() + _STALL_SECONDS), None
    if not body.is_evicted:
        with CancelScope(deadline=body.deadline) as body.waiting:
            message = await receive()
    if body.is_evicted:
        raise HTTPException(503, str(Busy()), _CLOSE)
    if message is None:
        raise HTTPException(408, _STALLED, _CLOSE)
    size = len(message.get("body", b""))
    body.received += size
    body.deadline = min(body.deadline + size / _SLOWEST_BYTES_A_SECOND, current_time() + _STALL_SECONDS)
    body.is_complete = not message.get("more_body")
    return message
