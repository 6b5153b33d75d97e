"""Signing up, in and out."""

import re
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from app.core.errors import Forbidden, Invalid, TooMany
from app.features.accounts import first_admin, passwords, sessions
from app.features.accounts import service as accounts
from app.features.accounts.sign_up import SignUp
from app.features.accounts.sign_up import policy as sign_up_policy
from app.models.accounts import Role
from app.web.shared import csrf, rate_limits
from app.web.shared.auth import Anyone, Member, enter
from app.web.shared.dependencies import Context, Database, Line, QueryLine, Verbatim
from app.web.shared.pages import render, see_other

router = APIRouter()


def _local_path(wanted: Annotated[str, Query(alias="next")] = "/") -> str:
    """Where to go after signing in. It is never another site."""
    return wanted if re.fullmatch(r"/(?!/)[^\\\s]*", wanted) else "/"


def _require_open_sign_up(db: Database, ctx: Context) -> None:
    policy = sign_up_policy(db, ctx.settings)
    if policy is SignUp.class_code:
        raise Forbidden("You need a class code to make an account. Ask your teacher for one.")
    if policy is SignUp.nobody:
        raise Forbidden("This school makes its own accounts. Ask your teacher for one.")


@router.get("/sign-in")
def sign_in_page(request: Request, _user: Anyone, username: QueryLine = "") -> Response:
    return render(request, "accounts/sign_in.html", username=username)


@router.post("/sign-in")
def sign_in(
    request: Request,
    db: Database,
    destination: Annotated[str, Depends(_local_path)],
    username: Line = "",
    password: Verbatim = "",
) -> Response:
    try:
        with rate_limits.guessing_password(request, db, username):
            user = accounts.authenticate(db, username, password)
    except (Invalid, TooMany) as error:
        return render(request, "accounts/sign_in.html", error=error, username=username)
    goes_to_classes = destination == "/" and user.role is Role.teacher
    return enter(request, db, user, "/teach/classes" if goes_to_classes else destination)


@router.get("/sign-up", dependencies=[Depends(_require_open_sign_up)])
def sign_up_page(request: Request, _user: Anyone) -> Response:
    return render(request, "accounts/sign_up.html", setup=False, name="", username="")


@router.post("/sign-up", dependencies=[Depends(_require_open_sign_up)])
def sign_up(
    request: Request, db: Database, name: Line = "", username: Line = "", password: Verbatim = ""
) -> Response:
    try:
        rate_limits.count_sign_up(request)
        return enter(request, db, accounts.create(db, name=name, username=username, password=password), "/")
    except (Invalid, TooMany) as error:
        return render(
            request, "accounts/sign_up.html", error=error, setup=False, name=name, username=username
        )


@router.get("/setup/{token}")
def setup_page(request: Request, db: Database, token: str) -> Response:
    first_admin.check(db, token)
    return render(request, "accounts/sign_up.html", setup=True, name="", username="")


@router.post("/setup/{token}")
def set_up(
    request: Request, db: Database, token: str, name: Line = "", username: Line = "", password: Verbatim = ""
) -> Response:
    try:
        admin = first_admin.create(db, token, name=name, username=username, password=password)
    except Invalid as error:
        return render(request, "accounts/sign_up.html", error=error, setup=True, name=name, username=username)
    return enter(request, db, admin, "/")


@router.post("/sign-out")
def sign_out(request: Request, db: Database) -> Response:
    sessions.end(db, csrf.cookie_of(request))
    return see_other("/")


@router.get("/account")
def account_page(request: Request, _user: Member) -> Response:
    return render(request, "accounts/account.html")


@router.post("/account")
def change_password(
    request: Request, db: Database, user: Member, current: Verbatim = "", password: Verbatim = ""
) -> Response:
    try:
        with rate_limits.guessing_password(request, db, user.username):
            accounts.check_old_password(user, current)
        accounts.replace_password(db, user, passwords.hash_new(password))
    except (Invalid, TooMany) as error:
        return render(request, "accounts/account.html", error=error)
    return enter(request, db, user, "/account?done=password")
