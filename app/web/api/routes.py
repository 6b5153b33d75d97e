"""`POST /api/v1/assessments`."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, UploadFile
from fastapi.responses import JSONResponse

from app.core.database import release_connection
from app.core.errors import SignInNeeded
from app.features.assignments import sittings
from app.jobs.engine_jobs import EngineJobs
from app.web.api.auth import HasApiKey
from app.web.api.schemas import error_responses
from app.web.shared import rate_limits
from app.web.shared.auth import OptionalUser
from app.web.shared.dependencies import Context, Database
from engine import Assessment

router = APIRouter()


def _authorise(request: Request, db: Database, ctx: Context, user: OptionalUser, has_key: HasApiKey) -> None:
    """Admit a user, an API key or a rate-limited guest.

    No CSRF token is needed: the route changes nothing, and another origin cannot read its response.
    """
    if user:
        sittings.require_free_to_practise(db, user.id)
    release_connection(db)
    if user is None and not has_key:
        if not ctx.settings.guests:
            raise SignInNeeded("Sign in, or send an API key as “Authorization: Bearer KEY”.")
        rate_limits.limit_guest(request)


@router.post(
    "/api/v1/assessments",
    dependencies=[Depends(_authorise)],
    response_model=Assessment,
    responses={413: {"model": Assessment}, **error_responses(400, 401, 422, 429, 503)},
    openapi_extra={"security": [{}]},  # A guest sends no key.
)
def assess(
    ctx: Context,
    audio: UploadFile,
    text: Annotated[str, Form()] = "",
    language: Annotated[str, Form()] = "en",
) -> JSONResponse:
    """Score a recording of a text. Nothing is stored."""
    result = ctx.scoring.run(EngineJobs.assess_afresh, audio.file.read(), text, language)
    return JSONResponse(result.to_dict())
