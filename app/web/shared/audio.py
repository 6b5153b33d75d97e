"""Audio responses with HTTP range support."""

import re

from fastapi import Request, Response

from app.web.shared.dependencies import context_of
from engine.api.audio import PLAYBACK_TYPE

_SINGLE_RANGE = re.compile(r"bytes=(?=-?[0-9])([0-9]{0,12})-([0-9]{0,12})")


def audio_response(request: Request, key: str | None) -> Response:
    """A stored playback file."""
    return ranged_audio(request, context_of(request).store.read(key))


def ranged_audio(request: Request, content: bytes) -> Response:
    """Safari needs single byte ranges. Any other Range header gets the whole file."""
    headers = {"Accept-Ranges": "bytes"}
    byte_range = _SINGLE_RANGE.fullmatch(request.headers.get("range", ""))
    if byte_range is None:
        return Response(content, 200, headers, PLAYBACK_TYPE)
    first, last, size = *byte_range.groups(), len(content)
    start = int(first) if first else max(size - int(last), 0)
    stop = min(int(last) + 1, size) if first and last else size
    if start >= stop:
        return Response(None, 416, headers | {"Content-Range": f"bytes */{size}"})
    headers["Content-Range"] = f"bytes {start}-{stop - 1}/{size}"
    return Response(content[start:stop], 206, headers, PLAYBACK_TYPE)
