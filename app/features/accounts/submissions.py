"""Idempotency records of forms: the first request claims one, and a repeat reads its response.

A `secret` is the 32-byte digest of a request, which includes its form's random id. The database holds only a
hash of it and a response encrypted with it, so stored passwords and keys are unreadable without the request.
"""

import base64
import hashlib
from dataclasses import dataclass
from datetime import timedelta

from cryptography.fernet import Fernet
from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session

from app.core.database import upsert
from app.features.accounts.tokens import hash_token
from app.jobs.context import DataContext
from app.models.accounts import LoginSession
from app.models.base import now
from app.models.submissions import FormSubmission

_LIFETIME = timedelta(hours=12)
"""How long a response is kept. A signed-in user's record outlives it, until the session ends."""


@dataclass(frozen=True)
class EarlierSubmission:
    """`response` is None while the request is in progress, and once it has been forgotten."""

    is_finished: bool
    response: bytes | None


def claim(db: Session, secret: bytes) -> EarlierSubmission | None:
    """Claim the submission and return None, or return the state of the request that has claimed it."""
    fingerprint = _fingerprint(secret)
    first = upsert(db, FormSubmission).values(fingerprint=fingerprint).on_conflict_do_nothing()
    earlier = db.get(FormSubmission, fingerprint)
    if earlier is None:
        claimed = db.scalar(first.returning(FormSubmission.fingerprint))
        return None if claimed else EarlierSubmission(is_finished=False, response=None)
    response = earlier.response and _cipher(secret).decrypt(earlier.response)
    return EarlierSubmission(is_finished=earlier.finished_at is not None, response=response)


def finish(db: Session, secret: bytes, response: bytes, *, has_body: bool, session_token: str) -> None:
    session = select(LoginSession.token_hash).filter_by(token_hash=hash_token(session_token))
    db.execute(
        update(FormSubmission)
        .filter_by(fingerprint=_fingerprint(secret))
        .values(
            finished_at=now(),
            response=_cipher(secret).encrypt(response),
            has_body=has_body,
            session_hash=session.scalar_subquery(),
        )
    )


def release(db: Session, secret: bytes) -> None:
    """Give up a claim whose request had no effect, so that the form can be sent again."""
    db.execute(delete(FormSubmission).filter_by(fingerprint=_fingerprint(secret)))


def forget_pages(db: Session) -> None:
    """Drop every stored page, as any of them may name a person who is being erased."""
    db.execute(update(FormSubmission).where(FormSubmission.has_body).values(response=None, has_body=False))


def expire_old(ctx: DataContext) -> bool:
    old = FormSubmission.created_at < now() - _LIFETIME
    with ctx.transactions.begin() as db:
        db.execute(delete(FormSubmission).where(old, FormSubmission.session_hash.is_(None)))
        db.execute(
            update(FormSubmission).where(old, FormSubmission.has_body).values(response=None, has_body=False)
        )
    return False


def _fingerprint(secret: bytes) -> str:
    return hashlib.sha256(secret).hexdigest()


def _cipher(secret: bytes) -> Fernet:
    return Fernet(base64.urlsafe_b64encode(secret))
