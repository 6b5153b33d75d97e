"""How often things may be tried. A whole school may share one address, so most limits count only failures."""

from contextlib import AbstractContextManager
from datetime import timedelta
from ipaddress import IPv6Address, IPv6Network, ip_address

from fastapi import Depends, Request
from sqlalchemy.orm import Session

from app.features.accounts import service as accounts
from app.features.accounts.throttle import Quota, failures_count, spend
from app.web.shared.auth import MemberOrGuest
from app.web.shared.dependencies import context_of

_GUESSING = timedelta(minutes=15)
_PASSWORDS_AT_ONE_ADDRESS, _PASSWORDS_ANYWHERE = 10, 100
"""For one account. A stranger who uses up the first limit does not lock its owner out elsewhere."""
_PASSWORDS_OF_ANYONE = 300
_CODES = 100
_NEW_ACCOUNTS_AN_HOUR = 300
_MODELS_FOR_A_SCORE = 2
"""A page asks for the model's sound and for its timing."""


def guessing_password(request: Request, db: Session, username: str) -> AbstractContextManager[None]:
    """An account is known by its password's hash, so a teacher's reset ends a pupil's wait."""
    user, address = accounts.find(db, username), _address(request)
    account = user.password_hash if user else accounts.fold(username)
    return failures_count(
        context_of(request),
        Quota(("passwords from", address), _PASSWORDS_OF_ANYONE, _GUESSING),
        Quota(("passwords of", account, address), _PASSWORDS_AT_ONE_ADDRESS, _GUESSING),
        Quota(("passwords of", account), _PASSWORDS_ANYWHERE, _GUESSING),
    )


def guessing_code(request: Request) -> AbstractContextManager[None]:
    return failures_count(context_of(request), Quota(("codes", _address(request)), _CODES, _GUESSING))


def count_sign_up(request: Request) -> None:
    spend(
        context_of(request), Quota(("sign-ups", _address(request)), _NEW_ACCOUNTS_AN_HOUR, timedelta(hours=1))
    )


def count_guest(request: Request, what: str = "scores", times: int = 1) -> None:
    ctx = context_of(request)
    spend(ctx, Quota((what, _address(request)), times * ctx.settings.guest_rate, timedelta(minutes=1)))


def _scoring(request: Request, user: MemberOrGuest) -> None:
    if user is None:
        count_guest(request)


def _listening(request: Request, user: MemberOrGuest) -> None:
    if user is None:
        count_guest(request, "models", _MODELS_FOR_A_SCORE)


SCORING, LISTENING = Depends(_scoring), Depends(_listening)


def _address(request: Request) -> str:
    """One subscriber has a whole /64 of IPv6, so that counts as one address."""
    host = request.client.host if request.client else ""
    try:
        address = ip_address(host)
    except ValueError:
        return host
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))
    return host
