"""Deleting audio that is older than the retention period."""

from datetime import timedelta

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.features.consent import policy
from app.features.privacy import erasure
from app.jobs.context import AppContext
from app.models import audit
from app.models.attempts import Attempt
from app.models.base import now

_BATCH_SIZE = 500
"""Recordings in one transaction. Learners' attempts wait for SQLite's write lock meanwhile."""


def count_older(db: Session, days: int) -> int:
    return db.scalar(select(func.count(Attempt.id)).where(Attempt.has_audio, _older_than(days))) or 0


def count_to_confirm(db: Session, days: int | None, *, confirmed_days: int | None) -> int:
    """How many recordings a new retention period would delete, or 0 if the admin need not be asked first."""
    if not days or days in (confirmed_days, policy.load(db).retention_days):
        return 0
    return count_older(db, days)


def remove_old_audio(ctx: AppContext) -> bool:
    with ctx.transactions.begin() as db:
        days = policy.load(db).retention_days
        if days is None or count_older(db, days) == 0:
            return False
        if removed := erasure.remove(db, ctx, _older_than(days), limit=_BATCH_SIZE):
            audit.record(db, None, audit.Action.deletion, f"Recordings older than {days} days: {removed}.")
    return removed == _BATCH_SIZE


def _older_than(days: int) -> ColumnElement[bool]:
    return Attempt.created_at < now() - timedelta(days=days)
