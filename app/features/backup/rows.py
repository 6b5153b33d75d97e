"""Copying all rows between databases, SQLite or PostgreSQL."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Table, delete, func, insert, select, text
from sqlalchemy.orm import Session, sessionmaker

from app.models.attempts import Attempt, Upload
from app.models.base import Base
from engine.errors import SayableError

_BATCH_SIZE = 200
_KEY = re.compile(r"[a-z]+/[0-9a-f]{2}/[0-9a-f]+(\.[a-z0-9]+)?")
_FILE_COLUMNS = ("upload_key", "playback_key", "spoken_key")
"""Another `*_key` column, such as a lesson's place in the course, counts only where it looks like a file."""


@contextmanager
def snapshot(transactions: sessionmaker[Session]) -> Iterator[Connection]:
    """A read connection with a consistent snapshot, which does not block writers."""
    with transactions() as db:
        if db.get_bind().dialect.name == "sqlite":
            db.execute(text("BEGIN"))
            yield db.connection()
        else:
            yield db.connection(execution_options={"isolation_level": "REPEATABLE READ"})


def copy_all(source: Connection, target: Connection) -> int:
    """Replace the target's rows with the source's, and return their count. Both must be fully migrated."""
    count = 0
    for table in reversed(Base.metadata.sorted_tables):
        target.execute(delete(table))
    for table in Base.metadata.sorted_tables:
        for rows in (
            source.execute(select(table).execution_options(yield_per=_BATCH_SIZE)).mappings().partitions()
        ):
            target.execute(insert(table), [dict(row) for row in rows])
            count += len(rows)
        if table.autoincrement_column is not None:
            _set_sequence(target, table, _last_id(source, table))
    return count


def file_keys(db: Connection) -> set[str]:
    """Storage keys of all files that rows refer to. Pending uploads hold their audio inline."""
    keys: set[str] = set()
    for table in Base.metadata.sorted_tables:
        for column in table.columns:
            if column.name.endswith("_key") and table is not Upload.__table__:
                found = db.scalars(select(column).where(column.is_not(None)))
                keys.update(
                    found if column.name in _FILE_COLUMNS else filter(_KEY.fullmatch, map(str, found))
                )
    for table_class in (Attempt, Upload):
        for takes in db.scalars(select(table_class.takes).execution_options(yield_per=_BATCH_SIZE)):
            keys.update(recording[name] for recording in takes for name in ("upload_key", "playback_key"))
    if strange := next((key for key in keys if not _KEY.fullmatch(key)), None):
        raise SayableError(f"The database names a file that Sayable did not make: {strange[:80]!r}.")
    return keys


def _last_id(db: Connection, table: Table) -> int:
    """The highest id ever issued, from the sequence as well as the rows, since ids are never reused."""
    if db.dialect.name == "sqlite":
        counter = "SELECT seq FROM sqlite_sequence WHERE name = :table"
    else:
        counter = "SELECT pg_sequence_last_value(pg_get_serial_sequence(:table, 'id'))"
    counted = db.scalar(text(counter), {"table": table.name})
    return int(max(counted or 0, db.scalar(select(func.max(table.c.id))) or 0))


def _set_sequence(db: Connection, table: Table, last: int) -> None:
    values = {"table": table.name, "last": last}
    if db.dialect.name != "sqlite":
        sequence = func.pg_get_serial_sequence(table.name, "id")
        db.execute(select(func.setval(sequence, max(last, 1), last > 0)))
    elif table.dialect_options["sqlite"]["autoincrement"]:
        db.execute(text("DELETE FROM sqlite_sequence WHERE name = :table"), values)
        db.execute(text("INSERT INTO sqlite_sequence VALUES (:table, :last)"), values)
