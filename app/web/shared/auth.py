"""Session authentication, and dependencies that require a signed-in user or a role."""

from typing import Annotated

from fastapi import Depends, Request, Response

from app.core.errors import Forbidden, SignInNeeded
from app.features.accounts import sessions
from app.jobs.callers import current_caller
from app.models.accounts import User
from app.web.shared.cookies import session_cookie, set_session_cookie
from app.web.shared.dependencies import Context, Database, context_of
from app.web.shared.rendering import see_other


def start_session(request: Request, db: Database, user: User, path: str) -> Response:
    """End any current session, sign `user` in, and redirect to `path`."""
    days = context_of(request).settings.session_days
    sessions.end(db, session_cookie(request))
    response = see_other(path)
    set_session_cookie(request, response, sessions.start(db, user, days=days), days=days)
    return response


def _optional_user(request: Request, db: Database) -> User | None:
    user = request.state.user = sessions.user_of(db, session_cookie(request))
    if user:
        current_caller().owner = f"user {user.id}"
    return user


OptionalUser = Annotated[User | None, Depends(_optional_user)]


async def _user_or_guest(user: OptionalUser, ctx: Context) -> User | None:
    if user is None and not ctx.settings.guests:
        raise SignInNeeded
    return user


UserOrGuest = Annotated[User | None, Depends(_user_or_guest)]


async def _current_user(user: OptionalUser) -> User:
    if user is None:
        raise SignInNeeded
    return user


CurrentUser = Annotated[User, Depends(_current_user)]


async def _teacher(user: CurrentUser) -> User:
    if not user.teaches:
        raise Forbidden("This page is for teachers. An admin can make you one.")
    return user


Teacher = Annotated[User, Depends(_teacher)]


async def require_admin(user: CurrentUser) -> None:
    if not user.is_admin:
        raise Forbidden("This page is for admins.")
