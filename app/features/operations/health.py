"""Readiness probes of the database and the store, and the gauge that is read on each metrics scrape."""

from threading import Lock

from cachetools import TTLCache, cached
from sqlalchemy import func, select
from sqlalchemy.orm import Session, sessionmaker

from app.core import metrics
from app.core.database import TRANSIENT_ERRORS
from app.core.storage import Store, StoreFailure
from app.models.attempts import Upload

_PROBE_SECONDS = 1
"""How long the store's write probe is cached, as `/readyz` needs no authentication."""


def is_database_up(transactions: sessionmaker[Session]) -> bool:
    try:
        with transactions() as db:
            db.execute(select(Upload.id).limit(1))
    except TRANSIENT_ERRORS:
        return False
    return True


@cached(TTLCache(1, _PROBE_SECONDS), lock=Lock())
def is_store_writable(store: Store) -> bool:
    try:
        store.check()
    except StoreFailure:
        return False
    return True


def update_inbox_gauge(db: Session) -> None:
    """Publish the number of uploads that are waiting to be scored."""
    metrics.INBOX.set(db.scalar(select(func.count(Upload.id))) or 0)
