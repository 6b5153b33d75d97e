"""Steps that can be finished once, and only for a short time."""

import hmac
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.core.errors import Forbidden
from app.features.accounts.tokens import hash_token, new_token
from app.models.accounts import User
from app.models.base import now
from app.models.federation import Handshake

SIGN_IN_TIME = timedelta(minutes=15)
_KEPT_AFTER_EXPIRY = timedelta(hours=1)
"""So that a late visitor is told that they are late."""


@dataclass(frozen=True)
class BrowserSecret:
    """A cookie's value, from which a sign-in's state, nonce and PKCE verifier are derived.

    So only the browser that began a sign-in can finish it, and the database holds none of the three.
    """

    value: str = field(default_factory=new_token, repr=False)

    @property
    def state(self) -> str:
        return self._derive("state")

    @property
    def nonce(self) -> str:
        return self._derive("nonce")

    @property
    def verifier(self) -> str:
        return self._derive("verifier")

    def _derive(self, use: str) -> str:
        return hmac.new(self.value.encode(), use.encode(), "sha256").hexdigest()


def begin(
    db: Session,
    purpose: str,
    token: str,
    details: dict[str, Any],
    *,
    user: User | None = None,
    lasts: timedelta = SIGN_IN_TIME,
) -> None:
    db.execute(delete(Handshake).where(Handshake.expires_at < now() - _KEPT_AFTER_EXPIRY))
    db.add(
        Handshake(
            token_hash=hash_token(token),
            purpose=purpose,
            user_id=user.id if user else None,
            details=details,
            expires_at=now() + lasts,
        )
    )


def get(db: Session, purpose: str, token: str) -> Handshake:
    found = db.get(Handshake, hash_token(token))
    if found is None or found.purpose != purpose:
        raise _used(purpose)
    if found.expires_at < now():
        raise Forbidden(f"This {purpose} took too long, and has expired. Start again.")
    return found


def spend(db: Session, handshake: Handshake) -> None:
    """Use a handshake up. Of two requests at once, only one succeeds."""
    spending = delete(Handshake).filter_by(token_hash=handshake.token_hash).returning(Handshake.token_hash)
    if db.scalar(spending) is None:
        raise _used(handshake.purpose)


def finish_sign_in(db: Session, purpose: str, state: str, secret: BrowserSecret) -> Handshake:
    """Spend a sign-in's state and commit, so that it stays spent if the token is then refused."""
    handshake = get(db, purpose, state)
    if not secret.value or not hmac.compare_digest(secret.state.encode(), state.encode()):
        raise Forbidden(f"This {purpose} began in another browser, or cookies are off. Start again.")
    spend(db, handshake)
    db.commit()
    return handshake


def _used(purpose: str) -> Forbidden:
    return Forbidden(f"This {purpose} has been used already, or did not begin here. Start again.")
