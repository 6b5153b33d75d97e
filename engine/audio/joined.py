"""Files that were joined end to end. FFmpeg would read the first part of these formats, and stop."""

import re
from itertools import pairwise

from engine.errors import Refusal

_MOST_PARTS = 100
# A recorder that streams leaves a false size in the header, so the next part is found by its signature.
_SIGNATURES = (
    re.compile(rb"RIFF....WAVE(?:fmt |JUNK|LIST|bext)", re.S),
    re.compile(rb"FORM....AIF[FC](?:COMM|FVER|COMT|NAME)", re.S),
    re.compile(rb"\x1aE\xdf\xa3.{1,40}?B\x82.{1,8}?(?:webm|matroska)", re.S),
    re.compile(rb"caff\0\x01\0\0desc"),
    re.compile(re.escape(bytes.fromhex("3026b2758e66cf11a6d900aa0062ce6c"))),  # The GUID of WMA's header.
    re.compile(rb"fLaC[\0\x80]\0\0\x22"),
)


def parts_of(content: bytes) -> list[bytes]:
    """The whole files in `content`, which is usually one. Raises `Refusal` if there are too many."""
    if content[4:8] == b"ftyp":
        starts = _mp4_starts(content)
    else:
        signature = next((each for each in _SIGNATURES if each.match(content)), None)
        starts = [found.start() for found in signature.finditer(content)] if signature else [0]
    if len(starts) > _MOST_PARTS:
        raise Refusal(
            "unreadable", f"This file is joined from more than {_MOST_PARTS} parts. Save it as one recording."
        )
    return [content[start:end] for start, end in pairwise([*starts, len(content)])]


def _mp4_starts(content: bytes) -> list[int]:
    """The offsets of the top-level `ftyp` boxes. A cover picture may hold one too.

    WebKitGTK's recorder writes the box twice in a row, and the second begins no part.
    """
    if content.count(b"ftyp") == 1:
        return [0]
    starts, offset, previous = [], 0, b""
    while offset + 8 <= len(content):
        size = int.from_bytes(content[offset : offset + 4])
        kind = content[offset + 4 : offset + 8]
        if kind == b"ftyp" != previous:
            starts.append(offset)
        previous = kind
        if size == 1:
            size = int.from_bytes(content[offset + 8 : offset + 16])
        if size < 8:
            break
        offset += size
    return starts
