"""API keys, their scopes, and the short-lived tokens that stand in for them in a browser."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.core.errors import Forbidden, Invalid, SignInNeeded
from app.features.accounts.tokens import hash_token, new_token
from app.models.accounts import ApiKey, ApiToken
from app.models.base import now

TOKEN_LIFETIME = timedelta(minutes=10)
"""As long as Azure's tokens last, so that apps written for those renew in time."""

_MAX_NAME_LENGTH = 80
_UNKNOWN_KEY = "This API key is not known. An admin can make a new one."
_TOKEN_PREFIX = "sayable-token_"


class Scope(StrEnum):
    assess = "assess"
    items = "items"
    metrics = "metrics"
    classes = "classes"
    results = "results"


DEFAULT_SCOPES = (Scope.assess, Scope.items, Scope.metrics)
"""Those that give no personal data."""
_TOKEN_SCOPES = frozenset({Scope.assess, Scope.items})


@dataclass(frozen=True)
class Grant:
    """The rights of a request that sent a key, or one of that key's tokens."""

    key_id: int
    scopes: frozenset[str]
    is_token: bool = False

    def require(self, scope: Scope) -> None:
        if self.is_token and scope not in _TOKEN_SCOPES:
            raise Forbidden(f"A token can only score recordings. Send an API key with the scope “{scope}”.")
        if scope not in self.scopes:
            raise Forbidden(f"This API key lacks the scope “{scope}”. An admin can make one that has it.")


def create(db: Session, name: str, scopes: Collection[Scope] = DEFAULT_SCOPES) -> str:
    """Create a key and return it. Only its hash is stored, so it cannot be shown again."""
    if not 0 < len(name) <= _MAX_NAME_LENGTH:
        raise Invalid(f"Give the key a name of up to {_MAX_NAME_LENGTH} letters.")
    if not scopes:
        raise Invalid("Choose at least one thing that the key may do.")
    token = f"sayable_{new_token()}"
    listed = " ".join(scope for scope in Scope if scope in scopes)
    db.add(ApiKey(name=name, token_hash=hash_token(token), scopes=listed))
    return token


def authenticate(db: Session, secret: str) -> Grant:
    """The rights of a key or a token. Raises `SignInNeeded` if it is unknown, revoked or expired."""
    if secret.startswith(_TOKEN_PREFIX):
        is_live = (ApiToken.token_hash == hash_token(secret)) & (ApiToken.expires_at > now())
        if key := db.scalar(select(ApiKey).join(ApiToken).where(is_live)):
            return Grant(key.id, frozenset(key.scopes.split()), is_token=True)
        raise SignInNeeded("This token has expired, or its key was deleted. Ask for a new token.")
    if key := db.scalar(select(ApiKey).where(ApiKey.token_hash == hash_token(secret))):
        return Grant(key.id, frozenset(key.scopes.split()))
    raise SignInNeeded(_UNKNOWN_KEY)


def require_unrevoked(db: Session, grant: Grant) -> None:
    """Check again on a connection that has stayed open."""
    if db.get(ApiKey, grant.key_id) is None:
        raise SignInNeeded(_UNKNOWN_KEY)


def issue_token(db: Session, grant: Grant | None) -> str:
    """A token that scores recordings as its key does, for `TOKEN_LIFETIME` or until the key is revoked."""
    if grant is None:
        raise SignInNeeded("Send an API key to get a token.")
    if grant.is_token:
        raise Forbidden("A token cannot renew itself. Send the API key to get a new one.")
    grant.require(Scope.assess)
    db.execute(delete(ApiToken).where(ApiToken.expires_at <= now()))
    token = _TOKEN_PREFIX + new_token()
    db.add(ApiToken(token_hash=hash_token(token), key_id=grant.key_id, expires_at=now() + TOKEN_LIFETIME))
    return token


def list_all(db: Session) -> Sequence[ApiKey]:
    return db.scalars(select(ApiKey).order_by(ApiKey.id)).all()


def revoke(db: Session, key_id: int) -> None:
    db.execute(delete(ApiKey).where(ApiKey.id == key_id))
