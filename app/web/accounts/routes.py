"""Signing up, in and out."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from app.core.errors import Invalid, RateLimited
from app.features.accounts import first_admin, password_policy, sessions, sign_up
from app.features.accounts import service as accounts
from app.models.accounts import Role
from app.web.accounts import pages
from app.web.shared import rate_limits
from app.web.shared.auth import CurrentUser, OptionalUser, start_session
from app.web.shared.cookies import session_cookie
from app.web.shared.dependencies import Context, Database, FormLine, FormText, QueryLine
from app.web.shared.locales import chosen_language
from app.web.shared.rendering import local_path, render, see_other

router = APIRouter()


def _next_path(wanted: Annotated[str, Query(alias="next")] = "/") -> str:
    return local_path(wanted)


def _require_open_sign_up(db: Database, ctx: Context) -> None:
    sign_up.require_allowed(db, ctx.settings, has_class_code=False)


@router.get("/sign-in")
def sign_in_page(request: Request, db: Database, _user: OptionalUser, username: QueryLine = "") -> Response:
    return pages.sign_in_page(request, db, username)


@router.post("/sign-in")
def sign_in(
    request: Request,
    db: Database,
    destination: Annotated[str, Depends(_next_path)],
    username: FormLine = "",
    password: FormText = "",
) -> Response:
    try:
        with rate_limits.limit_password_failures(request, db, username):
            password_policy.require_allowed(db, accounts.find(db, username))
            user = accounts.authenticate(db, username, password)
    except (Invalid, RateLimited) as error:
        return pages.sign_in_page(request, db, username, error)
    goes_to_classes = destination == "/" and user.role is Role.teacher
    return start_session(request, db, user, "/teach/classes" if goes_to_classes else destination)


@router.get("/sign-up", dependencies=[Depends(_require_open_sign_up)])
def sign_up_page(request: Request, _user: OptionalUser) -> Response:
    return render(request, "accounts/sign_up.html", setup=False, name="", username="")


@router.post("/sign-up", dependencies=[Depends(_require_open_sign_up)])
def create_account(
    request: Request, db: Database, name: FormLine = "", username: FormLine = "", password: FormText = ""
) -> Response:
    try:
        rate_limits.limit_sign_ups(request)
        return start_session(
            request,
            db,
            accounts.create(
                db, name=name, username=username, password=password, locale=chosen_language(request)
            ),
            "/",
        )
    except (Invalid, RateLimited) as error:
        return render(
            request, "accounts/sign_up.html", error=error, setup=False, name=name, username=username
        )


@router.get("/setup/{token}")
def setup_page(request: Request, db: Database, token: str) -> Response:
    first_admin.check_setup_token(db, token)
    return render(request, "accounts/sign_up.html", setup=True, name="", username="")


@router.post("/setup/{token}")
def set_up(
    request: Request,
    db: Database,
    token: str,
    name: FormLine = "",
    username: FormLine = "",
    password: FormText = "",
) -> Response:
    try:
        admin = first_admin.create(
            db, token, name=name, username=username, password=password, locale=chosen_language(request)
        )
    except Invalid as error:
        return render(request, "accounts/sign_up.html", error=error, setup=True, name=name, username=username)
    return start_session(request, db, admin, "/")


@router.post("/sign-out")
def sign_out(request: Request, db: Database) -> Response:
    sessions.end(db, session_cookie(request))
    return see_other("/")


@router.get("/account")
def account_page(request: Request, db: Database, user: CurrentUser) -> Response:
    return pages.account_page(request, db, user)


@router.post("/account")
def change_password(
    request: Request, db: Database, user: CurrentUser, current: FormText = "", password: FormText = ""
) -> Response:
    try:
        with rate_limits.limit_password_failures(request, db, user.username):
            accounts.check_old_password(user, current)
        accounts.change_password(db, user, password)
    except (Invalid, RateLimited) as error:
        return pages.account_page(request, db, user, error=error)
    return start_session(request, db, user, "/account?done=password")
