"""`POST /api/v1/assessments` and `GET /healthz`."""

from typing import Annotated

from fastapi import APIRouter, Depends, Form, UploadFile
from fastapi.responses import JSONResponse
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.accounts import api_keys
from app.accounts.access import Anyone
from app.errors import SignInNeeded
from app.web.dependencies import Database, ThisSchool
from engine import Assessment

router = APIRouter()

_Key = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _require_caller(db: Database, school: ThisSchool, user: Anyone, key: _Key) -> None:
    """No form token is asked for: the route changes nothing, and another site cannot read its answer."""
    if key is not None:
        if not api_keys.is_valid(db, key.credentials):
            raise SignInNeeded("This API key is not known. An admin can make a new one.")
    elif user is None and not school.settings.guests:
        raise SignInNeeded("Sign in, or send an API key as “Authorization: Bearer KEY”.")


@router.post("/api/v1/assessments", dependencies=[Depends(_require_caller)], response_model=Assessment)
def assess(
    school: ThisSchool,
    audio: UploadFile,
    text: Annotated[str, Form()] = "",
    language: Annotated[str, Form()] = "en",
) -> JSONResponse:
    """Score a recording of a text. Nothing is stored."""
    result = school.scorer.assess_afresh(audio.file.read(), text, language)
    return JSONResponse(result.to_dict())


@router.get("/healthz")
async def health(school: ThisSchool) -> dict[str, str]:
    """The server answers nothing until its models are loaded, so any answer means that it can score."""
    return {"status": "ok", "model_version": school.scorer.model_version}
