"""File downloads."""

from urllib.parse import quote

import regex
from fastapi import Response

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def attachment_response(content: bytes, name: str, suffix: str) -> Response:
    """A response that the browser saves as a file. `name` is user input, and is sanitised here."""
    stem = "-".join(regex.findall(r"\w+", name))[:80] or "sayable"
    disposition = f"attachment; filename*=UTF-8''{quote(stem)}.{suffix}"
    return Response(content, media_type=_TYPES[suffix], headers={"Content-Disposition": disposition})
