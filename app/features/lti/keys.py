"""Sayable's signing keys, their publication and their rotation."""

import secrets
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.models import audit
from app.models.accounts import User
from app.models.base import now
from app.models.lti import LtiKey

_PUBLISHED_AFTER_RETIRING = timedelta(days=1)
_MESSAGE_SECONDS = 300
_BITS = 2048


def published(db: Session) -> Sequence[LtiKey]:
    """The signing key, and then the recently retired ones."""
    is_live = LtiKey.retired_at.is_(None) | (LtiKey.retired_at > now() - _PUBLISHED_AFTER_RETIRING)
    return db.scalars(select(LtiKey).where(is_live).order_by(LtiKey.id.desc())).all()


def ensure(db: Session) -> None:
    """Make the first key. Hold the write lock."""
    if not published(db):
        db.add(_generate())


def rotate(db: Session, admin: User, *, withdraw: bool) -> None:
    """Sign with a new key. With `withdraw`, as after a leak, the old ones are unpublished at once."""
    new = _generate()
    lock_for_writing(db)
    if withdraw:
        db.execute(delete(LtiKey))
    db.execute(update(LtiKey).filter_by(retired_at=None).values(retired_at=now(), private_pem=None))
    db.add(new)
    audit.record(db, admin, audit.Action.key, "LTI key rotated.")


def sign(db: Session, claims: dict[str, Any]) -> str:
    """A short-lived JWT with these claims and a unique `jti`."""
    from joserfc import jwt
    from joserfc.jwk import RSAKey

    key, moment = published(db)[0], int(now().timestamp())
    lifetime = {"iat": moment, "exp": moment + _MESSAGE_SECONDS, "jti": secrets.token_urlsafe()}
    header = {"alg": "RS256", "kid": key.public_jwk["kid"]}
    return jwt.encode(header, claims | lifetime, RSAKey.import_key(key.private_pem or ""))


def _generate() -> LtiKey:
    from joserfc.jwk import RSAKey

    key = RSAKey.generate_key(_BITS, {"alg": "RS256", "use": "sig"}, auto_kid=True)
    return LtiKey(public_jwk=key.as_dict(private=False), private_pem=key.as_pem(private=True).decode())
