"""Reliable file deletion after commit, through a transactional outbox."""

import logging
from collections.abc import Iterable

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.core.database import after_commit
from app.core.storage import Store, StoreFailure
from app.jobs.context import DataContext
from app.models.privacy import PendingFileDeletion

_log = logging.getLogger(__name__)
_BATCH_SIZE = 500


def remove_after_commit(db: Session, ctx: DataContext, keys: Iterable[str | None]) -> None:
    """Queue files for deletion in this transaction, so that a crash after commit only delays it."""
    if pending := [PendingFileDeletion(key=key) for key in keys if key]:
        db.add_all(pending)
        after_commit(db, lambda: sweep(ctx))


def sweep(ctx: DataContext) -> bool:
    """Delete every queued file. A file that cannot be deleted stays queued."""
    with ctx.transactions() as db:
        pending = db.execute(select(PendingFileDeletion.id, PendingFileDeletion.key)).all()
    for start in range(0, len(pending), _BATCH_SIZE):
        gone = [row_id for row_id, key in pending[start : start + _BATCH_SIZE] if _delete(ctx.store, key)]
        with ctx.transactions.begin() as db:
            db.execute(delete(PendingFileDeletion).where(PendingFileDeletion.id.in_(gone)))
    return False


def _delete(store: Store, key: str) -> bool:
    try:
        store.delete(key)
    except StoreFailure as failure:
        _log.error("%s could not be deleted, and will be tried again within the hour: %s", key, failure.cause)
        return False
    return True
