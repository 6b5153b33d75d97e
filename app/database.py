"""Opening the database and bringing it up to date."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from filelock import FileLock
from sqlalchemy import URL, Connection, Engine, create_engine, event, text
from sqlalchemy.exc import ArgumentError, DatabaseError
from sqlalchemy.orm import Session, SessionTransaction, sessionmaker

from app.resources import MIGRATIONS
from app.settings import Settings
from engine.errors import SayableError

_LOCK_WAIT_MILLISECONDS = 15_000


@contextmanager
def open_database(settings: Settings) -> Iterator[sessionmaker[Session]]:
    """Create the data folder and the tables if needed, and yield a maker of transactions."""
    try:
        settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        # A request that waits for a scorer keeps its connection, so the thread limit is the only cap.
        engine = create_engine(address_of(settings), max_overflow=-1, hide_parameters=True)
        if engine.dialect.name == "sqlite":
            event.listen(engine, "connect", _tune_sqlite)
            event.listen(engine, "savepoint", _begin_before_savepoint)
        with FileLock(settings.data_dir / "migration.lock"):
            _migrate(engine)
    except OSError as error:
        raise SayableError(f"Cannot use the data folder {settings.data_dir}: {error.strerror}.") from None
    except (ArgumentError, ImportError) as error:
        raise SayableError(f"SAYABLE_DATABASE_URL cannot be used: {error}") from None
    except DatabaseError as error:
        raise SayableError(f"Cannot open the database: {error.orig}") from None
    except CommandError as error:
        raise SayableError(f"The database comes from a newer release of Sayable ({error}).") from None
    try:
        yield sessionmaker(engine, expire_on_commit=False)
    finally:
        engine.dispose()


def address_of(settings: Settings) -> str | URL:
    return settings.database_url or URL.create(
        "sqlite", database=str(settings.data_dir.resolve() / "sayable.db")
    )


def after_commit(db: Session, action: Callable[[], object]) -> None:
    """Do what cannot be undone, such as deleting a file, once the whole transaction has committed."""
    db.info.setdefault("after commit", []).append(action)


def after_rollback(db: Session, action: Callable[[], object]) -> None:
    """Undo something, such as writing a file, if the whole transaction does not commit."""
    db.info.setdefault("after rollback", []).append(action)


def lock_for_writing(db: Session) -> None:
    """On SQLite, keep other writers out from now on, so that what is read next holds until the commit."""
    with db.begin_nested():
        db.connection()


def empty_journal(db: Session) -> None:
    """Wipe SQLite's journal, where deleted rows stay readable until they happen to be overwritten."""
    if db.get_bind().dialect.name == "sqlite":
        db.execute(text("PRAGMA wal_checkpoint(TRUNCATE)"))


@event.listens_for(Session, "after_commit")
def _note_commit(db: Session) -> None:
    if not db.in_nested_transaction():  # A savepoint's release is reported too.
        db.info["committed"] = True


@event.listens_for(Session, "after_transaction_end")
def _run_actions(db: Session, transaction: SessionTransaction) -> None:
    if transaction.parent is None:
        committed, rolled_back = db.info.pop("after commit", ()), db.info.pop("after rollback", ())
        for action in committed if db.info.pop("committed", False) else rolled_back:
            action()


def _begin_before_savepoint(connection: Connection, _name: str | None) -> None:
    """Python's driver opens no transaction for a savepoint, so releasing it would commit.

    A savepoint therefore also takes SQLite's one write lock, and holds it until the transaction ends.
    """
    driver = connection.connection.driver_connection
    if driver is not None and not driver.in_transaction:
        connection.exec_driver_sql("BEGIN IMMEDIATE")


def _tune_sqlite(connection: sqlite3.Connection, _record: object) -> None:
    wait = f"busy_timeout={_LOCK_WAIT_MILLISECONDS}"
    # secure_delete overwrites a deleted row, which would otherwise stay readable in the file.
    for pragma in (wait, "journal_mode=WAL", "foreign_keys=ON", "secure_delete=ON"):
        connection.execute(f"PRAGMA {pragma}")


def _migrate(engine: Engine) -> None:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with engine.connect() as connection:
        if engine.dialect.name == "sqlite":
            # SQLite alters a table by copying and dropping it, which must not cascade. And Python opens no
            # transaction for CREATE TABLE by itself, so a failed migration would stay half done.
            connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        connection.commit()
    engine.dispose()
