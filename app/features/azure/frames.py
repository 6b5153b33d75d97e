"""The WebSocket frames of Azure's speech protocol.

A text frame is HTTP-style headers, an empty line and JSON. A binary frame is a two-byte big-endian length,
that many bytes of headers, and audio.
"""

import json
import re
from dataclasses import dataclass

from app.features.azure.parameters import BadSpeechRequest

_LARGEST_JSON = 1024 * 1024
_REQUEST_ID = re.compile(r"[\w-]{0,64}", re.ASCII)


@dataclass(frozen=True)
class ClientFrame:
    path: str
    request_id: str
    content_type: str
    body: bytes


def parse_frame(frame: str | bytes) -> ClientFrame:
    """Raises `BadSpeechRequest` if the frame is malformed."""
    if isinstance(frame, str):
        head, _, body = frame.encode().partition(b"\r\n\r\n")
    else:
        end = 2 + int.from_bytes(frame[:2])
        if len(frame) < end:
            raise BadSpeechRequest("A binary message is shorter than its header length says.")
        head, body = frame[2:end], frame[end:]
    lines = (line.partition(":") for line in head.decode(errors="replace").splitlines())
    headers = {name.strip().lower(): value.strip() for name, _, value in lines}
    request_id = headers.get("x-requestid", "")
    if not headers.get("path") or not _REQUEST_ID.fullmatch(request_id):
        raise BadSpeechRequest("A message lacks its Path header, or has a malformed X-RequestId.")
    if headers["path"].lower() != "audio" and len(body) > _LARGEST_JSON:
        raise BadSpeechRequest("A message is too large. Send a shorter text.")
    return ClientFrame(headers["path"].lower(), request_id, headers.get("content-type", ""), body)


def text_frame(path: str, request_id: str, body: object) -> str:
    head = f"X-RequestId:{request_id}\r\nContent-Type:application/json; charset=utf-8\r\nPath:{path}"
    return f"{head}\r\n\r\n{json.dumps(body, ensure_ascii=False)}"
