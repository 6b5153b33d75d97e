"""File store backed by a local folder."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from app.core.storage.base import Store, StoreFailure

_ABANDONED_SECONDS = 60
"""A partial file that has not changed for this long has no writer."""


class FolderStore(Store):
    def __init__(self, root: Path) -> None:
        self._root = root

    def put(self, key: str, data: bytes) -> None:
        path = self._root / key
        with self._translate_errors():
            self._make_directory(path.parent)
            with atomic_write(path) as partial:
                partial.write_bytes(data)

    def get(self, key: str) -> bytes | None:
        with self._translate_errors():
            try:
                return (self._root / key).read_bytes()
            except FileNotFoundError:
                return None

    def has(self, key: str) -> bool:
        with self._translate_errors():
            return (self._root / key).is_file()

    def delete(self, key: str) -> None:
        path = self._root / key
        with self._translate_errors():
            for file in (path, *path.parent.glob(f"{path.name}.*.partial")):
                file.unlink(missing_ok=True)

    def remove_partial_files(self, folder: str) -> None:
        with self._translate_errors():
            for file in (self._root / folder).rglob("*.partial"):
                with suppress(FileNotFoundError):
                    # Only earlier releases used mkstemp's default prefix, and they are no longer writing.
                    if file.name.startswith("tmp") or time.time() - file.stat().st_mtime > _ABANDONED_SECONDS:
                        file.unlink()

    def names(self, folder: str) -> list[str]:
        with self._translate_errors():
            return [path.name for path in (self._root / folder).glob("*") if path.suffix != ".partial"]

    def _make_directory(self, folder: Path) -> None:
        if not folder.is_dir():
            self._make_directory(folder.parent)
            folder.mkdir(mode=0o700, exist_ok=True)
            _fsync_directory(folder.parent)

    @contextmanager
    def _translate_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreFailure(f"{self._root}: {error.strerror}.") from error


@contextmanager
def atomic_write(path: Path) -> Iterator[Path]:
    """Yield a private temporary file, which is synced and renamed to `path` on success."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".partial")
    try:
        try:
            yield Path(name)
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
        Path(name).replace(path)
        _fsync_directory(path.parent)
    finally:
        Path(name).unlink(missing_ok=True)


def _fsync_directory(folder: Path) -> None:
    """Sync a directory, so that its new entries survive a power cut. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
