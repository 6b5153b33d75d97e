"""Fixed-window rate limiting in the database, which holds across processes and restarts."""

import hashlib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import case, delete, update
from sqlalchemy.orm import Session, sessionmaker

from app.core.database import upsert
from app.core.errors import RateLimited
from app.jobs.context import DataContext
from app.models.base import now
from app.models.throttle import Throttle


@dataclass(frozen=True)
class Quota:
    """A limit of `most` requests per `window`. `subject` identifies the counter, and is stored hashed."""

    subject: tuple[str, ...]
    most: int
    window: timedelta

    @property
    def name(self) -> str:
        return hashlib.sha256(ascii(self.subject).encode()).hexdigest()


def consume(transactions: sessionmaker[Session], *quotas: Quota) -> None:
    """Count a request against all quotas, or raise `RateLimited` and count none. Commits on its own."""
    with transactions.begin() as db:
        for quota in quotas:
            moment = now()
            first = upsert(db, Throttle).values(name=quota.name, used=1, ends_at=moment + quota.window)
            is_over = Throttle.ends_at <= moment
            further = {
                "used": case((is_over, 1), else_=Throttle.used + 1),
                "ends_at": case((is_over, first.excluded.ends_at), else_=Throttle.ends_at),
            }
            counted = first.on_conflict_do_update(index_elements=["name"], set_=further)
            used, ends_at = db.execute(counted.returning(Throttle.used, Throttle.ends_at)).one()
            if used > quota.most:
                raise RateLimited(math.ceil((ends_at - moment).total_seconds()))


@contextmanager
def limit_failures(transactions: sessionmaker[Session], *quotas: Quota) -> Iterator[None]:
    """Rate-limit failures only.

    The try is counted first and refunded on success, to stop parallel guesses.
    """
    consume(transactions, *quotas)
    yield
    with transactions.begin() as db:
        for quota in quotas:
            db.execute(update(Throttle).filter_by(name=quota.name).values(used=Throttle.used - 1))


def delete_expired(ctx: DataContext) -> bool:
    with ctx.transactions.begin() as db:
        db.execute(delete(Throttle).where(Throttle.ends_at < now()))
    return False
