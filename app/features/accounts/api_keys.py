"""API keys for the HTTP API."""

from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.features.accounts.tokens import hash_token, new_token
from app.models.accounts import ApiKey

_MAX_NAME_LENGTH = 80


def create(db: Session, name: str) -> str:
    """Create a key and return it. Only its hash is stored, so it cannot be shown again."""
    if not 0 < len(name) <= _MAX_NAME_LENGTH:
        raise Invalid(f"Give the key a name of up to {_MAX_NAME_LENGTH} letters.")
    token = f"sayable_{new_token()}"
    db.add(ApiKey(name=name, token_hash=hash_token(token)))
    return token


def is_valid(db: Session, token: str) -> bool:
    return db.scalar(select(ApiKey.id).where(ApiKey.token_hash == hash_token(token))) is not None


def list_all(db: Session) -> Sequence[ApiKey]:
    return db.scalars(select(ApiKey).order_by(ApiKey.id)).all()


def revoke(db: Session, key_id: int) -> None:
    db.execute(delete(ApiKey).where(ApiKey.id == key_id))
