"""Signing in through a provider, and linking an account to one."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.core.errors import Invalid, RateLimited
from app.features.accounts import service as accounts
from app.features.federation.handshakes import BrowserSecret
from app.features.sso import providers
from app.features.sso import service as sso
from app.models.accounts import Role
from app.web.accounts.pages import account_page
from app.web.shared import rate_limits
from app.web.shared.auth import CurrentUser, OptionalUser, start_session
from app.web.shared.dependencies import Database, FormText, PathId
from app.web.shared.federation import public_url, recall_secret, remember_secret
from app.web.shared.rendering import local_path, see_other
from app.web.sso import admin_routes

router = APIRouter()
router.include_router(admin_routes.router)

_MAX_PATH_LENGTH = 2000


@router.get("/sso/callback")
def callback(request: Request, db: Database, signed_in: OptionalUser, state: str = "") -> Response:
    user, destination = sso.finish(db, recall_secret(request, state), dict(request.query_params), signed_in)
    goes_to_classes = destination == "/" and user.role is Role.teacher
    return start_session(request, db, user, "/teach/classes" if goes_to_classes else destination)


@router.get("/sso/{provider_id}")
def sign_in(
    request: Request,
    db: Database,
    provider_id: PathId,
    wanted: Annotated[str, Query(alias="next", max_length=_MAX_PATH_LENGTH)] = "/",
) -> Response:
    rate_limits.limit_handshakes(request)
    secret, redirect_uri = BrowserSecret(), f"{public_url(request)}/sso/callback"
    provider = providers.get(db, provider_id)
    response = see_other(
        sso.begin(db, provider, secret, redirect_uri=redirect_uri, destination=local_path(wanted))
    )
    remember_secret(request, response, secret, cross_site=False)
    return response


@router.post("/sso/{provider_id}/link")
def link(
    request: Request, db: Database, user: CurrentUser, provider_id: PathId, current: FormText = ""
) -> Response:
    provider = providers.get(db, provider_id)
    try:
        if user.has_password:  # Or whoever finds a computer left signed in could keep the account.
            with rate_limits.limit_password_failures(request, db, user.username):
                accounts.check_old_password(user, current)
    except (Invalid, RateLimited) as error:
        return account_page(request, db, user, error=error)
    secret, redirect_uri = BrowserSecret(), f"{public_url(request)}/sso/callback"
    onward = sso.begin(
        db, provider, secret, redirect_uri=redirect_uri, destination="/account?done=saved", linking=user
    )
    # The policy's form-action would block a redirect to the provider.
    response = account_page(request, db, user, onward=onward)
    response.headers["Refresh"] = f"0; url={onward}"
    remember_secret(request, response, secret, cross_site=False)
    return response


@router.post("/sso/{provider_id}/unlink")
def unlink(request: Request, db: Database, user: CurrentUser, provider_id: PathId) -> Response:
    try:
        sso.unlink(db, user, providers.get(db, provider_id))
    except Invalid as error:
        return account_page(request, db, user, error=error)
    return see_other("/account?done=saved")
