"""Who is asking, as dependencies that refuse anyone else."""

from typing import Annotated

from fastapi import Depends, Request, Response

from app.accounts import sessions
from app.accounts.models import User
from app.errors import Forbidden, SignInNeeded
from app.web.dependencies import Database, ThisSchool, school_of
from app.web.pages import see_other
from app.web.visitor import cookie_of, set_cookie


def enter(request: Request, db: Database, user: User, path: str) -> Response:
    """Sign a user in, in place of whoever was, and send them to `path`."""
    days = school_of(request).settings.session_days
    sessions.end(db, cookie_of(request))
    response = see_other(path)
    set_cookie(request, response, sessions.start(db, user, days=days), days=days)
    return response


def _anyone(request: Request, db: Database) -> User | None:
    user = request.state.user = sessions.user_of(db, cookie_of(request))
    return user


Anyone = Annotated[User | None, Depends(_anyone)]


async def _member_or_guest(user: Anyone, school: ThisSchool) -> User | None:
    if user is None and not school.settings.guests:
        raise SignInNeeded
    return user


MemberOrGuest = Annotated[User | None, Depends(_member_or_guest)]


async def _member(user: Anyone) -> User:
    if user is None:
        raise SignInNeeded
    return user


Member = Annotated[User, Depends(_member)]


async def _teacher(user: Member) -> User:
    if not user.teaches:
        raise Forbidden("This page is for teachers. An admin can make you one.")
    return user


Teacher = Annotated[User, Depends(_teacher)]


async def require_admin(user: Member) -> None:
    if not user.is_admin:
        raise Forbidden("This page is for admins.")
