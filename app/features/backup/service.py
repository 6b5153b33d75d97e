"""Backup, restore and move. A backup is a ZIP of a data folder, whatever the database and store."""

import shutil
import sqlite3
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from sqlalchemy import Connection, func, select, text
from sqlalchemy.exc import DatabaseError, OperationalError
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing, open_database
from app.core.settings import DATABASE_FILE, Settings
from app.core.storage import StoreFailure, open_store
from app.core.storage.folder import atomic_write
from app.features.backup import rows
from app.features.lessons import starter
from app.models.accounts import User
from app.models.lessons import Lesson
from engine.errors import SayableError

ProgressTracker = Callable[[list[str]], Iterable[str]]
"""Wraps the list of files to copy, to display progress."""


@dataclass(frozen=True)
class CopyCounts:
    """Rows and files copied. `missing` counts referenced files that the store lacks."""

    rows: int
    files: int
    missing: int


def back_up(settings: Settings, path: Path, track: ProgressTracker) -> CopyCounts:
    """Write a backup ZIP while the server keeps running.

    Files are stored before any row refers to them, so the rows are copied first.
    """
    settings.require_school()
    if path.exists():
        raise SayableError(f"{path} exists already. Name a new file for the backup.")
    with (
        _translate_errors(path),
        TemporaryDirectory(dir=path.parent) as folder,
        atomic_write(path) as partial,
    ):
        copy = _settings_for_folder(Path(folder))
        with (
            open_database(settings) as source,
            open_database(copy) as target,
            rows.snapshot(source) as seen,
            target.begin() as db,
        ):
            count, keys = rows.copy_all(seen, db.connection()), rows.file_keys(db.connection())
        with ZipFile(partial, "w") as archive:
            archive.write(copy.database_file, DATABASE_FILE, ZIP_DEFLATED, compresslevel=1)
            return _copy_files(count, keys, open_store(settings).get, archive.writestr, track)


def restore(settings: Settings, path: Path, track: ProgressTracker) -> CopyCounts:
    """Restore a backup. Only files that its rows refer to are read, which rules out path traversal."""
    with _translate_errors(path), ZipFile(path) as archive, TemporaryDirectory() as folder:
        names, copy = set(archive.namelist()), _settings_for_folder(Path(folder))
        if DATABASE_FILE not in names:
            raise BadZipFile
        with archive.open(DATABASE_FILE) as packed, copy.database_file.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        with open_database(copy) as source, rows.snapshot(source) as seen:
            return _copy_into(settings, seen, lambda key: archive.read(key) if key in names else None, track)


def move(settings: Settings, track: ProgressTracker) -> CopyCounts:
    """Copy the data folder to the database, the bucket or both that the settings name."""
    old = _settings_for_folder(settings.data_dir)
    if not (settings.database_url or settings.s3_bucket):
        raise SayableError(
            "Set SAYABLE_DATABASE_URL, SAYABLE_S3_BUCKET or both to where the school is to go."
        )
    old.require_school()
    with _translate_errors(old.data_dir), open_database(old) as source, source() as db:
        _lock_exclusively(db)
        read = open_store(old).get if settings.s3_bucket else None
        if settings.database_url:
            return _copy_into(settings, db.connection(), read, track)
        keys = rows.file_keys(db.connection())
        return _copy_files(0, keys, open_store(old).get, open_store(settings).put, track)


def _copy_into(
    settings: Settings, source: Connection, read: Callable[[str], bytes | None] | None, track: ProgressTracker
) -> CopyCounts:
    """Copy files, then rows in one transaction, so that a failed run can simply be repeated."""
    store, keys = open_store(settings), rows.file_keys(source)
    with open_database(settings) as target:
        with target() as db:
            _require_empty(db)
        files = _copy_files(0, keys, read, store.put, track) if read else CopyCounts(0, 0, 0)
        with target.begin() as db:
            lock_for_writing(db)
            _require_empty(db)
            return CopyCounts(rows.copy_all(source, db.connection()), files.files, files.missing)


def _copy_files(
    row_count: int,
    keys: set[str],
    read: Callable[[str], bytes | None],
    write: Callable[[str, bytes], None],
    track: ProgressTracker,
) -> CopyCounts:
    copied = 0
    for key in track(sorted(keys)):
        if (content := read(key)) is not None:
            write(key, content)
            copied += 1
    return CopyCounts(row_count, copied, len(keys) - copied)


def _require_empty(db: Session) -> None:
    """Refuse a target that holds any user, or any lesson beyond the starter course."""
    users, lessons = (db.scalar(select(func.count(table.id))) or 0 for table in (User, Lesson))
    if users or lessons > len(starter.course()):
        raise SayableError("A school is there already, and it is not overwritten. Choose an empty place.")


def _lock_exclusively(db: Session) -> None:
    """Lock the SQLite file. This fails while a server runs, whose later writes would be lost."""
    try:
        for statement in ("PRAGMA busy_timeout=1000", "PRAGMA locking_mode=EXCLUSIVE", "BEGIN EXCLUSIVE"):
            db.execute(text(statement))
    except OperationalError as error:
        if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
            raise SayableError(
                "The data folder is in use. Stop the server, and move the school then."
            ) from None
        raise


def _settings_for_folder(folder: Path) -> Settings:
    return Settings.model_construct(data_dir=folder)


@contextmanager
def _translate_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (BadZipFile, zlib.error, EOFError):
        raise SayableError(f"{path} is damaged, or is not a backup of Sayable.") from None
    except StoreFailure as failure:
        raise SayableError(f"The store cannot be used. {failure.cause}") from None
    except DatabaseError as error:
        raise SayableError(f"The database failed: {error.orig}") from None
    except OSError as error:
        raise SayableError(f"Cannot use {path}: {error.strerror}.") from None
