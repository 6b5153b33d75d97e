"""`POST /api/v1/assessments`."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, UploadFile
from fastapi.responses import JSONResponse

from app.accounts.access import Anyone
from app.api.keys import HasKey
from app.api.schemas import failures
from app.database import let_go
from app.errors import SignInNeeded
from app.scoring.jobs import Jobs
from app.web import rate_limits
from app.web.dependencies import Database, ThisSchool
from engine import Assessment

router = APIRouter()


def _admit(request: Request, db: Database, school: ThisSchool, user: Anyone, has_key: HasKey) -> None:
    """No form token is asked for: the route changes nothing, and another site cannot read its answer."""
    let_go(db)
    if user is None and not has_key:
        if not school.settings.guests:
            raise SignInNeeded("Sign in, or send an API key as “Authorization: Bearer KEY”.")
        rate_limits.count_guest(request)


@router.post(
    "/api/v1/assessments",
    dependencies=[Depends(_admit)],
    response_model=Assessment,
    responses={413: {"model": Assessment}, **failures(400, 401, 422, 429, 503)},
    openapi_extra={"security": [{}]},  # A guest sends no key.
)
def assess(
    school: ThisSchool,
    audio: UploadFile,
    text: Annotated[str, Form()] = "",
    language: Annotated[str, Form()] = "en",
) -> JSONResponse:
    """Score a recording of a text. Nothing is stored."""
    result = school.scoring.run(Jobs.assess_afresh, audio.file.read(), text, language)
    return JSONResponse(result.to_dict())
