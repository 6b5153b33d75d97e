"""HTTP requests to named origins. They follow no redirect, and are limited in time and size."""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from app.core.errors import Problem
from app.features.federation import hosts

TIMEOUT_SECONDS = 10
_MAX_BYTES = 8_000_000


class RemoteFailure(Problem):
    """Another system failed. `status` is its answer, if any. The message holds no path, token or body."""

    status_code = 502

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class RemoteReply:
    """A successful answer. `next_url` is the Link header's next page."""

    origin: str
    body: bytes
    next_url: str | None

    def json(self) -> dict[str, Any]:
        from pydantic_core import from_json

        try:
            parsed = from_json(self.body.removeprefix(b"\xef\xbb\xbf"), allow_inf_nan=False)
        except ValueError:
            parsed = None
        if not isinstance(parsed, dict):
            raise RemoteFailure(f"{self.origin} did not answer with a JSON object.")
        return parsed


@contextmanager
def contacting(origins: Collection[str], url: str) -> Iterator[str]:
    """Yield the URL's origin if it is named, and turn a network error into `RemoteFailure`."""
    import httpx2

    hosts.require_named(origins, url)
    origin = hosts.origin_of(url)
    try:
        yield origin
    except httpx2.TimeoutException:
        raise RemoteFailure(f"{origin} did not answer in time.") from None
    except (httpx2.HTTPError, httpx2.InvalidURL, UnicodeError) as error:
        cause = "has an untrusted certificate" if "CERTIFICATE" in str(error) else "cannot be reached"
        raise RemoteFailure(f"{origin} {cause}.") from None


def request(origins: Collection[str], method: str, url: str, **options: Any) -> RemoteReply:
    """Send a request with httpx's `options`. Any answer but 2xx raises `RemoteFailure`."""
    import httpx2

    deadline, body = time.monotonic() + 2 * TIMEOUT_SECONDS, bytearray()
    with (
        contacting(origins, url) as origin,
        httpx2.Client(timeout=TIMEOUT_SECONDS, follow_redirects=False) as client,
        client.stream(method, url, **options) as response,
    ):
        if not response.is_success:
            raise RemoteFailure(f"{origin} answered with HTTP {response.status_code}.", response.status_code)
        for chunk in response.iter_bytes():
            body += chunk
            if len(body) > _MAX_BYTES or time.monotonic() > deadline:
                raise RemoteFailure(f"{origin} sent an answer that is too long.")
        following = response.links.get("next", {}).get("url")
        return RemoteReply(origin, bytes(body), str(response.url.join(following)) if following else None)
