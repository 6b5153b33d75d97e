"""Exception handlers. They respond with an HTML page, or with JSON to API clients and scripts."""

import logging
from contextlib import suppress
from typing import cast
from urllib.parse import urlencode

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from sqlalchemy.exc import DBAPIError
from starlette.exceptions import HTTPException

from app.core.database import TRANSIENT_ERRORS
from app.core.errors import SERVER_FAULT_MESSAGE, NotFound, Problem, RateLimited, SignInNeeded
from app.core.storage import StoreFailure
from app.core.translation import N_, in_language, translated
from app.core.translation.catalogue import ENGLISH
from app.features.accounts import sessions
from app.web.shared.confirmation import UnconfirmedLoss, question_page
from app.web.shared.cookies import session_cookie
from app.web.shared.dependencies import context_of
from app.web.shared.idempotency import RepeatedSubmission
from app.web.shared.locales import negotiate_language
from app.web.shared.rendering import render, return_path, see_other
from app.web.shared.stale_forms import StaleForm
from engine import Assessment
from engine.errors import Refusal, SayableError

_log = logging.getLogger(__name__)
_RETRY_SECONDS = 5
_JSON_PATHS = ("/api/", "/healthz", "/readyz", "/metrics")
_AZURE_PATHS = ("/speech/", "/stt/", "/sts/")


def register(app: FastAPI) -> None:
    for kind in (SayableError, HTTPException, RequestValidationError, *TRANSIENT_ERRORS, Exception):
        app.add_exception_handler(kind, _handle)
    app.add_exception_handler(RepeatedSubmission, _replay)
    app.add_exception_handler(UnconfirmedLoss, _ask)


def _replay(_request: Request, repeat: Exception) -> Response:
    return cast(RepeatedSubmission, repeat).response


def _ask(request: Request, loss: Exception) -> Response:
    _reload_user(request)
    return question_page(request, cast(UnconfirmedLoss, loss))


def _reload_user(request: Request) -> None:
    """Load the user again, since the request's own transaction has been rolled back."""
    request.state.user = None
    with suppress(*TRANSIENT_ERRORS), context_of(request).transactions() as db:
        request.state.user = sessions.user_of(db, session_cookie(request))


def _handle(request: Request, error: Exception) -> Response:
    request.state.failed = True
    status, message = status_and_message(error)
    response = _response(request, error, status, message)
    if isinstance(error, HTTPException):
        response.headers.update(error.headers or {})
    elif response.status_code == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    if status in (429, 503):
        response.headers["Retry-After"] = str(
            error.seconds if isinstance(error, RateLimited) else _RETRY_SECONDS
        )
    return response


def azure_error(status: int, message: str) -> Response:
    return JSONResponse({"error": {"code": str(status), "message": message}}, status)


def _response(request: Request, error: Exception, status: int, message: str) -> Response:
    if request.url.path.startswith(_AZURE_PATHS):
        return azure_error(status, message)
    is_api = request.url.path.startswith(_JSON_PATHS)
    request.state.user = None
    if status < 500 and not is_api:
        _reload_user(request)
    if is_api and status == 413:
        version = context_of(request).model_version
        return JSONResponse(
            Assessment(status="too_long", message=message, model_version=version).to_dict(), status
        )
    if is_api or "application/json" in request.headers.get("accept", ""):
        with in_language(ENGLISH if is_api else negotiate_language(request)):
            stale = {"changes": error.changes, "seen": error.seen} if isinstance(error, StaleForm) else {}
            return JSONResponse({"detail": translated(message), **stale}, status)
    if isinstance(error, SignInNeeded):
        return see_other(f"/sign-in?{urlencode({'next': return_path(request)})}")
    return render(request, "problem.html", status_code=status, message=message, missing=status == 404)


def status_and_message(error: Exception) -> tuple[int, str]:
    match error:
        case StoreFailure():
            _log.error("The store cannot be used. %s", error.cause)
            return error.status_code, str(error)
        case DBAPIError() if isinstance(error, TRANSIENT_ERRORS):
            _log.error("The database cannot be used", exc_info=error.orig)
            return 503, N_("The server cannot use its database just now. Try again in a moment.")
        case Problem():
            return error.status_code, str(error)
        case Refusal():
            return 422, error.message
        case HTTPException():
            return error.status_code, str(NotFound()) if error.status_code == 404 else error.detail
        case RequestValidationError():
            details = error.errors()
            if any(detail["loc"][0] == "path" for detail in details):
                return 404, str(NotFound())
            return 422, " ".join(f"{detail['loc'][-1]}: {detail['msg']}." for detail in details)
        case SayableError():  # Such as a damaged model. Its text names folders, so it goes to the log.
            _log.error("%s", error)
    return 500, SERVER_FAULT_MESSAGE
