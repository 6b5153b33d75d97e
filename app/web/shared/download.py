"""Sending a file for the browser to save."""

from urllib.parse import quote

import regex
from fastapi import Response

_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
}


def attachment_response(content: bytes, name: str, suffix: str) -> Response:
    """`name` may be anything that a user typed."""
    stem = "-".join(regex.findall(r"\w+", name))[:80] or "sayable"
    disposition = f"attachment; filename*=UTF-8''{quote(stem)}.{suffix}"
    return Response(content, media_type=_TYPES[suffix], headers={"Content-Disposition": disposition})
