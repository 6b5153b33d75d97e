"""Inspecting a running installation's database and store from outside its processes."""

from collections import Counter
from contextlib import contextmanager

from sqlalchemy import func, select
from sqlalchemy.orm import sessionmaker

from app.core.database import connect
from app.core.storage import open_store
from app.models.attempts import Attempt, StoredAssessment, Upload
from tests.support.waiting import eventually


class StorageInspector:
    def __init__(self, transactions, store):
        self.transactions, self.store = transactions, store

    def waiting(self):
        with self.transactions() as db:
            return db.scalar(select(func.count(Upload.id)))

    def assert_scored_once(self, recording, *client_ids):
        """Wait for an empty inbox, then assert one attempt, one result and intact audio per client id."""
        eventually(lambda: self.waiting() == 0)
        with self.transactions() as db:
            found = db.scalars(
                select(Attempt).join(StoredAssessment).where(Attempt.client_id.in_(client_ids))
            ).all()
        assert Counter(attempt.client_id for attempt in found) == Counter(client_ids)
        for attempt in found:
            assert attempt.overall > 80
            assert self.store.get(attempt.upload_key) == recording.read_bytes()


@contextmanager
def open_inspector(settings):
    engine = connect(settings)
    yield StorageInspector(sessionmaker(engine), open_store(settings))
    engine.dispose()
