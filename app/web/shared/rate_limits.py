"""Rate limits. A whole school may share one IP address, so most of them count only failures."""

from contextlib import AbstractContextManager
from datetime import timedelta
from ipaddress import IPv6Address, IPv6Network, ip_address

from fastapi import Depends, Request
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from app.core.errors import RateLimited
from app.features.accounts import service as accounts
from app.features.accounts.api_keys import Grant
from app.features.accounts.throttle import Quota, consume, limit_failures
from app.jobs.callers import current_caller
from app.jobs.context import AppContext
from app.models.accounts import User
from app.web.shared.auth import UserOrGuest
from app.web.shared.dependencies import context_of

_FAILURE_WINDOW = timedelta(minutes=15)
_PASSWORDS_PER_ACCOUNT_AND_IP, _PASSWORDS_PER_ACCOUNT = 10, 100
"""An attacker who reaches the first limit does not lock the owner out at another IP address."""
_PASSWORDS_PER_IP = 300
_CLASS_CODES_PER_IP = 100
_SIGN_UPS_PER_HOUR = 300
_HANDSHAKES_PER_MINUTE = 1000
_MODEL_REQUESTS_PER_ATTEMPT = 2
"""A page requests the model audio and its word timings."""


def limit_password_failures(request: Request, db: Session, username: str) -> AbstractContextManager[None]:
    """Limit wrong passwords. The key is the password hash, so a teacher's reset lifts a lockout."""
    user, address = accounts.find(db, username), client_ip(request)
    account = user.password_hash if user and user.has_password else accounts.normalise_username(username)
    return limit_failures(
        context_of(request).transactions,
        Quota(("passwords from", address), _PASSWORDS_PER_IP, _FAILURE_WINDOW),
        Quota(("passwords of", account, address), _PASSWORDS_PER_ACCOUNT_AND_IP, _FAILURE_WINDOW),
        Quota(("passwords of", account), _PASSWORDS_PER_ACCOUNT, _FAILURE_WINDOW),
    )


def limit_class_code_failures(request: Request) -> AbstractContextManager[None]:
    return limit_failures(
        context_of(request).transactions,
        Quota(("codes", client_ip(request)), _CLASS_CODES_PER_IP, _FAILURE_WINDOW),
    )


def limit_sign_ups(request: Request) -> None:
    consume(
        context_of(request).transactions,
        Quota(("sign-ups", client_ip(request)), _SIGN_UPS_PER_HOUR, timedelta(hours=1)),
    )


def limit_handshakes(request: Request) -> None:
    """Limit the sign-ins that begin through a provider or a platform, each of which stores a row."""
    consume(
        context_of(request).transactions,
        Quota(("handshakes", client_ip(request)), _HANDSHAKES_PER_MINUTE, timedelta(minutes=1)),
    )


def limit_guest(request: HTTPConnection, what: str = "scores", times: int = 1) -> None:
    ctx = context_of(request)
    consume(
        ctx.transactions,
        Quota((what, client_ip(request)), times * ctx.settings.guest_rate, timedelta(minutes=1)),
    )


def limit_user(ctx: AppContext, user: User, what: str = "scores", times: int = 1) -> None:
    _count(ctx, f"{what} of user {user.id}", times * ctx.settings.user_rate)


def admit_key(ctx: AppContext, grant: Grant) -> Grant:
    """Count a request of a key or of one of its tokens, and put its jobs in the key's share of the queue."""
    owner = current_caller().owner = f"key {grant.key_id}"
    _count(ctx, owner, ctx.settings.key_rate)
    return grant


def _count(ctx: AppContext, name: str, most: int) -> None:
    count, seconds = ctx.requests.add(name)
    if count > most:
        raise RateLimited(seconds)


def _limit_scoring(request: Request, user: UserOrGuest) -> None:
    if user:
        limit_user(context_of(request), user)
    else:
        limit_guest(request)


def _limit_model_audio(request: Request, user: UserOrGuest) -> None:
    if user:
        limit_user(context_of(request), user, "models", _MODEL_REQUESTS_PER_ATTEMPT)
    else:
        limit_guest(request, "models", _MODEL_REQUESTS_PER_ATTEMPT)


SCORING_LIMIT, MODEL_AUDIO_LIMIT = Depends(_limit_scoring), Depends(_limit_model_audio)


def client_ip(request: HTTPConnection) -> str:
    """The client's IP address as a rate limit key. IPv6 is grouped by /64, which one subscriber holds."""
    host = request.client.host if request.client else ""
    try:
        address = ip_address(host)
    except ValueError:
        return host
    if isinstance(address, IPv6Address):
        return str(address.ipv4_mapped or IPv6Network((int(address), 64), strict=False))
    return host
