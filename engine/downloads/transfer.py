"""One verified download, with progress on standard error."""

import hashlib
import http.client
import os
import re
import ssl
import sys
import urllib.error
import urllib.request
from collections.abc import Iterator
from http import HTTPStatus
from pathlib import Path

import certifi

from engine.downloads.catalogue import HubFile

_CHUNK_BYTES = 1 << 20
_DEFAULT_TIMEOUT_SECONDS = 60


class DownloadError(Exception):
    """A failed download. The message is a clause, to be placed in a longer sentence."""


def download(file: HubFile, target: Path) -> None:
    """Write `file` to `target`, following Hugging Face's own variables for a mirror and a timeout."""
    hub = (os.environ.get("HF_ENDPOINT") or "https://huggingface.co").rstrip("/")
    timeout = _timeout_seconds()
    digest, received, wanted = hashlib.sha256(), 0, file.size - len(file.unused)
    try:
        with target.open("wb") as output:
            for part in file.parts:
                output.seek(part.start)
                for chunk in _read(f"{hub}/{file.address}", part, timeout, is_whole=not file.unused):
                    output.write(chunk)
                    digest.update(chunk)
                    _show_progress(file.name, wanted, received, received := received + len(chunk))
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise DownloadError(f"the download from {hub} failed ({getattr(error, 'reason', error)})") from error
    if received < wanted:
        raise DownloadError(f"the download was cut off after {received:,} of {wanted:,} bytes")
    if digest.hexdigest() != file.sha256:
        raise DownloadError("the download is damaged, or is not the expected file")


def _read(address: str, part: range, timeout: float, *, is_whole: bool) -> Iterator[bytes]:
    """The bytes of `part`, or as many as arrive. A mirror may ignore the range, and send the whole file."""
    headers = {} if is_whole else {"Range": f"bytes={part.start}-{part.stop - 1}"}
    with _open(address, headers, timeout) as response:
        at = part.start if response.status == HTTPStatus.PARTIAL_CONTENT else 0
        while at < part.stop and (chunk := response.read(min(_CHUNK_BYTES, part.stop - at))):
            if at + len(chunk) > part.start:
                yield chunk[max(part.start - at, 0) :]
            at += len(chunk)


def _open(address: str, headers: dict[str, str], timeout: float) -> http.client.HTTPResponse:
    """Open a pinned address. A mirror may hold only the main branch, which serves if its checksum matches."""
    # Some Python builds find none of the system's certificates.
    tls = ssl.create_default_context()
    tls.load_verify_locations(certifi.where())
    request = urllib.request.Request(address, headers=headers)
    try:
        response: http.client.HTTPResponse = urllib.request.urlopen(request, timeout=timeout, context=tls)
    except urllib.error.HTTPError as error:
        on_main = re.sub(r"/resolve/[0-9a-f]{40}/", "/resolve/main/", address)
        if error.code != 404 or on_main == address:
            raise
        return _open(on_main, headers, timeout)
    return response


def _timeout_seconds() -> float:
    try:
        return float(os.environ.get("HF_HUB_DOWNLOAD_TIMEOUT") or _DEFAULT_TIMEOUT_SECONDS)
    except ValueError as error:
        raise DownloadError("HF_HUB_DOWNLOAD_TIMEOUT is not a number of seconds") from error


def _show_progress(name: str, size: int, before: int, now: int) -> None:
    """Print progress: one updating line on a terminal, or a line for each quarter in a log."""
    line = f"Downloading {name} ({max(size / 1e6, 0.1):.1f} MB): {min(100 * now // size, 100)}%"
    if sys.stderr.isatty():
        print(line, end="\n" if now >= size else "\r", file=sys.stderr, flush=True)
    elif before == 0 or 4 * now // size > 4 * before // size:
        print(line, file=sys.stderr, flush=True)
