"""`/healthz`, `/readyz` and `/metrics`, which workers serve too."""

from typing import Literal

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from app.core.errors import Forbidden, SignInNeeded, Unavailable
from app.features.accounts.api_keys import Scope
from app.features.operations.health import is_database_up, is_store_writable, update_inbox_gauge
from app.web.api.auth import OptionalGrant
from app.web.api.schemas import error_responses
from app.web.shared.auth import OptionalUser
from app.web.shared.dependencies import Context, Database

router = APIRouter()


class Health(BaseModel):
    status: Literal["ok"]
    model_version: str


class Readiness(BaseModel):
    database: bool
    store: bool
    scoring: bool


@router.get("/healthz", responses=error_responses(503))
def health(ctx: Context) -> Health:
    """200 once recordings can be scored."""
    if not ctx.jobs.can_work():
        raise Unavailable("No worker can be reached.")
    return Health(status="ok", model_version=ctx.model_version)


@router.get("/readyz", responses={503: {"model": Readiness}})
def readiness(ctx: Context, response: Response) -> Readiness:
    """200 while an attempt can be scored and stored. It says which part is not working."""
    found = Readiness(
        database=is_database_up(ctx.transactions),
        store=is_store_writable(ctx.store),
        scoring=ctx.jobs.can_work(),
    )
    response.status_code = 200 if all(works for _, works in found) else 503
    return found


@router.get("/metrics", include_in_schema=False)
def prometheus_metrics(db: Database, user: OptionalUser, grant: OptionalGrant) -> Response:
    if grant:
        grant.require(Scope.metrics)
    elif not (user and user.is_admin):
        error_type = Forbidden if user else SignInNeeded
        raise error_type("Send an API key as “Authorization: Bearer KEY”, or sign in as an admin.")
    update_inbox_gauge(db)
    return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)
