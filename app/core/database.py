"""Database connections, migrations, locks and transaction hooks."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from filelock import FileLock
from sqlalchemy import URL, Connection, Engine, create_engine, event, func, make_url, select, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import ArgumentError, DatabaseError, InterfaceError, OperationalError
from sqlalchemy.orm import DeclarativeBase, ORMExecuteState, Session, SessionTransaction, sessionmaker

from app.core import disk
from app.core.resources import MIGRATIONS
from app.core.settings import Settings
from engine.errors import SayableError

TRANSIENT_ERRORS = (OperationalError, InterfaceError)
"""Errors raised while a database is unreachable, full or locked."""

_LOCK_WAIT_MILLISECONDS = 15_000
_CONNECT_SECONDS = 5
_WRITING_LOCK, _MIGRATING_LOCK = 0x5A7AB1E0, 0x5A7AB1E1
"""The numbers of PostgreSQL's advisory locks."""


@contextmanager
def open_database(settings: Settings) -> Iterator[sessionmaker[Session]]:
    """Create and migrate the database if needed, and yield a session factory."""
    engine = connect(settings)
    try:
        if settings.database_url is None:
            settings.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
        with disk.reserve_lent(settings):
            _migrate(engine)
            with engine.connect() as pooled:  # While it is open, SQLite's side files keep their space.
                pooled.execute(text("SELECT 1 FROM alembic_version"))
    except OSError as error:
        raise SayableError(f"Cannot use the data folder {settings.data_dir}: {error.strerror}.") from None
    except DatabaseError as error:
        raise SayableError(f"Cannot open the database: {error.orig}") from None
    except CommandError as error:
        raise SayableError(f"The database comes from a newer release of Sayable ({error}).") from None
    try:
        yield sessionmaker(engine, expire_on_commit=False)
    finally:
        engine.dispose()


def connect(settings: Settings) -> Engine:
    """Create the SQLAlchemy engine without migrating. Only the server's thread count limits the pool."""
    try:
        address = database_url_of(settings)
        in_file = address.get_backend_name() == "sqlite"
        engine = create_engine(
            address,
            max_overflow=-1,
            hide_parameters=True,
            pool_pre_ping=not in_file,
            connect_args={} if in_file else {"connect_timeout": _CONNECT_SECONDS},
        )
    except (ArgumentError, ImportError, TypeError, ValueError) as error:
        raise SayableError(f"SAYABLE_DATABASE_URL cannot be used: {error}") from None
    if in_file:
        event.listen(engine, "connect", _tune_sqlite)
        event.listen(engine, "savepoint", _begin_immediate)
    return engine


def database_url_of(settings: Settings) -> URL:
    if settings.database_url is None:
        return URL.create("sqlite", database=str(settings.database_file.resolve()))
    address = make_url(settings.database_url)
    if address.drivername in ("postgres", "postgresql"):
        return address.set(drivername="postgresql+psycopg")
    if address.get_backend_name() not in ("postgresql", "sqlite"):
        raise ArgumentError("it must start with postgresql:// or sqlite://.")
    return address


def alembic_config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def is_sqlite(db: Session) -> bool:
    return db.get_bind().dialect.name == "sqlite"


def after_commit(db: Session, action: Callable[[], object]) -> None:
    """Run an irreversible action, such as deleting a file, after the outermost transaction commits."""
    db.info.setdefault("after commit", []).append(action)


def after_rollback(db: Session, action: Callable[[], object]) -> None:
    """Run a compensating action, such as deleting a new file, if the outermost transaction rolls back."""
    db.info.setdefault("after rollback", []).append(action)


def lock_for_writing(db: Session, *, shared: bool = False) -> None:
    """Take the application's write lock until the transaction ends, so that later reads stay valid.

    On PostgreSQL it is an advisory lock, and `shared` holders block only exclusive ones. SQLite always has a
    single writer.
    """
    if is_sqlite(db):
        _begin_immediate(db.connection())
    else:
        lock = func.pg_advisory_xact_lock_shared if shared else func.pg_advisory_xact_lock
        db.execute(select(lock(_WRITING_LOCK)))


def upsert(db: Session, table: type[DeclarativeBase]) -> sqlite.Insert | postgresql.Insert:
    """An INSERT with ON CONFLICT, which both databases spell the same."""
    return sqlite.insert(table) if is_sqlite(db) else postgresql.insert(table)


def release_connection(db: Session) -> None:
    """Commit before a long wait, so that queued requests hold no connections."""
    db.commit()


def truncate_wal(db: Session) -> None:
    """Truncate SQLite's write-ahead log, in which deleted rows would stay readable."""
    if is_sqlite(db):
        db.execute(text("PRAGMA wal_checkpoint(TRUNCATE)"))


def has_committed_writes(db: Session) -> bool:
    return bool(db.info.get("committed writes"))


@event.listens_for(Session, "after_flush")
def _note_flush(db: Session, _context: object) -> None:
    db.info["wrote"] = True


@event.listens_for(Session, "do_orm_execute")
def _note_statement(statement: ORMExecuteState) -> None:
    if statement.is_insert or statement.is_update or statement.is_delete:
        statement.session.info["wrote"] = True


@event.listens_for(Session, "after_commit")
def _note_commit(db: Session) -> None:
    if not db.in_nested_transaction():  # A savepoint's release is reported too.
        db.info["committed"] = True
        db.info["committed writes"] = db.info.get("wrote", False)


@event.listens_for(Session, "after_transaction_end")
def _run_actions(db: Session, transaction: SessionTransaction) -> None:
    if transaction.parent is None:
        committed, rolled_back = db.info.pop("after commit", ()), db.info.pop("after rollback", ())
        for action in committed if db.info.pop("committed", False) else rolled_back:
            action()


def _begin_immediate(connection: Connection, _savepoint: str | None = None) -> None:
    """Open a write transaction on SQLite if none is open.

    Python's driver opens none for a savepoint, so releasing it would commit. A savepoint therefore also takes
    SQLite's write lock, and holds it until the transaction ends.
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
    """Run the migrations in one transaction, under a lock so that processes can start concurrently."""
    in_file = engine.dialect.name == "sqlite"
    # Switching a new file to WAL does not wait for SQLite's own lock.
    turn = FileLock(f"{engine.url.database}.lock") if in_file else nullcontext()
    with turn, engine.connect() as connection:
        if in_file:
            # SQLite alters a table by copying and dropping it, which must not cascade. And Python opens no
            # transaction for CREATE TABLE by itself, so a failed migration would stay half done.
            connection.exec_driver_sql("PRAGMA foreign_keys=OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        else:
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATING_LOCK)))
        config = alembic_config()
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
        connection.commit()
    engine.dispose()
