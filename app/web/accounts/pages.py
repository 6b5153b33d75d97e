"""The sign-in and account pages, which show passwords and providers as the school has set them."""

from fastapi import Request, Response
from sqlalchemy.orm import Session

from app.core.errors import Forbidden
from app.features.accounts import password_policy
from app.features.sso import providers
from app.models.accounts import User
from app.web.shared.cookies import is_framed
from app.web.shared.rendering import local_path, render
from engine.errors import SayableError


def sign_in_page(request: Request, db: Session, username: str, error: SayableError | None = None) -> Response:
    if is_framed(request):  # The frame would not keep the cookie, and is no place to type a password.
        raise Forbidden("You are signed out. Open this again from your course.")
    return render(
        request,
        "accounts/sign_in.html",
        error=error,
        username=username,
        providers=providers.list_all(db),
        passwords_are_on=password_policy.are_on(db),
        destination=local_path(request.query_params.get("next", "/")),
    )


def account_page(
    request: Request, db: Session, user: User, *, error: SayableError | None = None, onward: str | None = None
) -> Response:
    """`onward` is the provider's address, if the browser is about to leave for it."""
    return render(
        request,
        "accounts/account.html",
        error=error,
        onward=onward,
        providers=providers.list_all(db),
        linked=providers.linked_to(db, user),
        passwords_are_on=password_policy.are_on(db),
    )
