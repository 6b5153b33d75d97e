"""Middleware that stores the response to a claimed form submission, for its repeats."""

from http.cookies import SimpleCookie

from anyio import to_thread
from fastapi import Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.core.database import has_committed_writes
from app.features.accounts import submissions
from app.web.shared.cookies import SESSION_COOKIE, session_cookie
from app.web.shared.dependencies import context_of
from app.web.shared.idempotency import StoredResponse, SubmissionClaim

_REPLAYED_TYPES = ("text/html", "application/json")


class SubmissionMiddleware:
    """Settles a claim before the response leaves. See `app.web.shared.idempotency`.

    A refusal, a download and a page that changed nothing, such as a preview, release the claim instead.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "POST":
            return await self._app(scope, receive, send)
        request, state = Request(scope), scope.setdefault("state", {})
        held: list[Message] = []

        async def send_once_settled(message: Message) -> None:
            if "claim" not in state:
                return await send(message)
            held.append(message)
            if not _is_replayed(request, state["claim"], held[0]):
                await to_thread.run_sync(_release, request, state.pop("claim"))
            elif message["type"] == "http.response.body" and not message.get("more_body"):
                await to_thread.run_sync(_finish, request, state.pop("claim"), held)
            else:
                return None
            for waiting in held:
                await send(waiting)
            return None

        try:
            await self._app(scope, receive, send_once_settled)
        finally:
            if "claim" in state:
                await to_thread.run_sync(_release, request, state.pop("claim"))


def _is_replayed(request: Request, claim: SubmissionClaim, start: Message) -> bool:
    if start["status"] >= 400 or getattr(request.state, "failed", False):
        return False
    content_type = Headers(raw=start["headers"]).get("content-type")
    if content_type is None:
        return True
    return content_type.startswith(_REPLAYED_TYPES) and has_committed_writes(claim.db)


def _release(request: Request, claim: SubmissionClaim) -> None:
    with context_of(request).transactions.begin() as db:
        submissions.release(db, claim.secret)


def _finish(request: Request, claim: SubmissionClaim, messages: list[Message]) -> None:
    start, *parts = messages
    headers = Headers(raw=start["headers"])
    before = after = session_cookie(request) or ""
    for line in headers.getlist("set-cookie"):
        if morsel := SimpleCookie(line).get(SESSION_COOKIE):
            after = morsel.value
    body = b"".join(part.get("body", b"") for part in parts).decode()
    stored = StoredResponse(start["status"], headers.items(), body, [before, after])
    with context_of(request).transactions.begin() as db:
        submissions.finish(db, claim.secret, stored.to_bytes(), has_body=bool(body), session_token=after)
