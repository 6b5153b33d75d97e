"""Idempotent forms: a repeated submission has no second effect, and gets the first one's response.

Each page gives its forms a random `form_id`. Requests with the same id, address and fields are one
submission. `answer_repeats` claims it before the route runs, and `SubmissionMiddleware` stores the response.
A request without the field is not guarded.
"""

import hashlib
import json
import time
from dataclasses import asdict, dataclass
from typing import Self

import anyio
from anyio import to_thread
from fastapi import Request, Response
from sqlalchemy.orm import Session
from starlette.datastructures import FormData

from app.core.errors import Conflict, Forbidden, Unavailable
from app.core.translation import N_
from app.features.accounts import submissions
from app.web.shared.cookies import session_cookie
from app.web.shared.csrf import OUT_OF_DATE
from app.web.shared.dependencies import Database, context_of

FORM_ID_FIELD = "form_id"

_WAIT_SECONDS, _POLL_SECONDS = 60, 0.1
_UNFINISHED = N_(
    "You sent this before, and it has not finished. Check whether it worked before you try again."
)
_FORGOTTEN = N_("You sent this before, and it worked. Its page cannot be shown again.")


@dataclass(frozen=True)
class SubmissionClaim:
    """A request's claim on its submission, kept in `request.state.claim`."""

    secret: bytes
    db: Session


@dataclass(frozen=True)
class StoredResponse:
    """A response to replay. `cookies` are the session cookies before and after it, which alone may get it."""

    status: int
    headers: list[tuple[str, str]]
    body: str
    cookies: list[str]

    def to_bytes(self) -> bytes:
        return json.dumps(asdict(self)).encode()

    @classmethod
    def from_bytes(cls, stored: bytes) -> Self:
        return cls(**json.loads(stored))

    def to_response(self) -> Response:
        response = Response(self.body, self.status)
        response.raw_headers = [(name.encode(), value.encode("latin-1")) for name, value in self.headers]
        return response


class RepeatedSubmission(Exception):
    """Ends a repeated request before its route runs."""

    def __init__(self, response: Response) -> None:
        self.response = response


async def answer_repeats(request: Request, db: Database) -> None:
    """Claim the submission, or wait for the request that has, and raise its response.

    This precedes the CSRF check, because the first response may have replaced the session cookie.
    """
    if request.method != "POST":
        return
    form = request.state.form = await request.form()
    if not form.get(FORM_ID_FIELD):
        return
    secret = await _digest(request, form)

    def try_to_claim() -> submissions.EarlierSubmission | None:
        with context_of(request).transactions.begin() as own:
            return submissions.claim(own, secret)

    deadline = time.monotonic() + _WAIT_SECONDS
    while (earlier := await to_thread.run_sync(try_to_claim)) and not earlier.is_finished:
        if time.monotonic() > deadline:
            raise Unavailable(_UNFINISHED)
        await anyio.sleep(_POLL_SECONDS)
    if earlier is None:
        request.state.claim = SubmissionClaim(secret, db)
        return
    if earlier.response is None:
        raise Conflict(_FORGOTTEN)
    stored = StoredResponse.from_bytes(earlier.response)
    if session_cookie(request) not in stored.cookies:
        raise Forbidden(OUT_OF_DATE)
    raise RepeatedSubmission(stored.to_response())


async def _digest(request: Request, form: FormData) -> bytes:
    """SHA-256 of the address and the parsed fields, since a multipart body's boundary differs each time."""
    fields = []
    for name, value in form.multi_items():
        if isinstance(value, str):
            fields.append((name, value))
        else:
            fields.append((name, hashlib.sha256(await value.read()).hexdigest()))
            await value.seek(0)
    return hashlib.sha256(json.dumps([request.url.path, request.url.query, fields]).encode()).digest()
