"""`POST /api/v1/assessments` and `POST /api/v1/tokens`."""

from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, File, Form, Request, UploadFile
from fastapi.responses import JSONResponse

from app.core.database import release_connection
from app.core.errors import SignInNeeded
from app.features.accounts import api_keys
from app.features.api import assessments
from app.features.assignments import sittings
from app.jobs.engine_jobs import EngineJobs
from app.models.base import LARGEST_ID
from app.web.api import record_routes
from app.web.api.auth import SEND_A_KEY, OptionalGrant
from app.web.api.schemas import IssuedToken, error_responses, never_null
from app.web.shared import rate_limits
from app.web.shared.auth import OptionalUser
from app.web.shared.dependencies import Context, Database
from engine import Assessment
from engine.errors import Refusal, refused_result

router = APIRouter()
router.include_router(record_routes.router)

_SET_BY_ITEM = ("text", "language", "phones", "reference", "poor_example")
_FIELDS = ("audio", "timed", "item_id", *_SET_BY_ITEM)
_MOST_EXAMPLES = 20
"""Of each kind. All are analysed while the request holds a worker."""

_NEVER_NULL: Any = never_null  # Pydantic takes a function here, which FastAPI's annotation omits.
_Examples = Annotated[list[UploadFile] | None, File(max_length=_MOST_EXAMPLES, json_schema_extra=_NEVER_NULL)]


def _authorise(
    request: Request, db: Database, ctx: Context, user: OptionalUser, grant: OptionalGrant
) -> None:
    """Admit a user, an API key or a guest, each within a rate limit.

    No CSRF token is needed: the route changes nothing, and no other origin can read a user's response.
    """
    if user:
        sittings.require_free_to_practise(db, user.id)
    release_connection(db)
    if grant:
        grant.require(api_keys.Scope.assess)
    elif user:
        rate_limits.limit_user(ctx, user)
    else:
        if not ctx.settings.guests:
            raise SignInNeeded(SEND_A_KEY)
        rate_limits.limit_guest(request)


async def _field_names(request: Request) -> list[str]:
    return list(await request.form())


@router.post(
    "/api/v1/assessments",
    dependencies=[Depends(_authorise)],
    response_model=Assessment,
    responses={413: {"model": Assessment}, **error_responses(400, 401, 403, 404, 422, 429, 503)},
    openapi_extra={"security": [{}]},  # A guest sends no key.
)
def assess(
    ctx: Context,
    db: Database,
    user: OptionalUser,
    grant: OptionalGrant,
    sent: Annotated[list[str], Depends(_field_names)],
    audio: UploadFile,
    text: Annotated[str, Form()] = "",
    language: Annotated[str, Form()] = "en",
    reference: _Examples = None,
    poor_example: _Examples = None,
    phones: Annotated[str, Form(description='JSON, with an entry for each word: [null, "R EH1 D"]')] = "",
    timed: Annotated[float | None, Form(gt=0, allow_inf_nan=False, json_schema_extra=_NEVER_NULL)] = None,
    item_id: Annotated[int | None, Form(ge=1, le=LARGEST_ID, json_schema_extra=_NEVER_NULL)] = None,
) -> JSONResponse:
    """Score a recording of a text, or of a lesson's item. Nothing is stored."""
    warnings = assessments.unknown_field_warnings(sent, _FIELDS)
    if item_id:
        prompt = assessments.item_prompt(db, item_id, user, grant)
        release_connection(db)
        overruled = (name for name in sent if name in _SET_BY_ITEM)
        warnings += (f"The field “{name}” was ignored, as the item has its own." for name in overruled)
        result, _ = ctx.jobs.run(
            EngineJobs.assess, audio.file.read(), prompt, with_accent_features=False, timed=timed
        )
    else:
        try:
            result = ctx.jobs.run(
                EngineJobs.assess_afresh,
                audio.file.read(),
                text,
                language,
                phones=assessments.fixed_phones(phones),
                references=_contents(reference),
                poor_examples=_contents(poor_example),
                timed=timed,
            )
        except Refusal as refusal:
            result = refused_result(refusal, ctx.model_version)
    return JSONResponse(replace(result, warnings=(*result.warnings, *warnings)).to_dict())


def _contents(files: list[UploadFile] | None) -> tuple[bytes, ...]:
    """A browser sends a file field that was left empty as a part with no name and no content."""
    return tuple(each.file.read() for each in files or () if each.filename or each.size)


@router.post("/api/v1/tokens", responses=error_responses(401, 403, 503))
def issue_token(db: Database, grant: OptionalGrant) -> IssuedToken:
    """Exchange an API key for a short-lived token that only scores recordings, for a page to hold."""
    seconds = int(api_keys.TOKEN_LIFETIME.total_seconds())
    return IssuedToken(token=api_keys.issue_token(db, grant), expires_in=seconds)
