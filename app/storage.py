"""Recordings and cached work, kept as files under keys."""

import os
import secrets
import tempfile
from pathlib import Path

from app.errors import NotFound

GONE = "This recording is no longer kept."


class Store:
    """A folder. Keys are made by the application, never by a user."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def add(self, kind: str, data: bytes, suffix: str = "") -> str:
        """Keep `data` under a new key, and return that key."""
        name = secrets.token_hex(16)
        key = f"{kind}/{name[:2]}/{name}{suffix}"
        self.put(key, data)
        return key

    def put(self, key: str, data: bytes) -> None:
        """Write all of `data` through to the disk, or none of it."""
        path = self.path(key)
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor, partial = tempfile.mkstemp(dir=path.parent, suffix=".partial")
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            Path(partial).replace(path)
        finally:
            Path(partial).unlink(missing_ok=True)

    def get(self, key: str) -> bytes | None:
        try:
            return self.path(key).read_bytes()
        except FileNotFoundError:
            return None

    def read(self, key: str | None) -> bytes:
        """A recording that the database names, or named once."""
        content = self.get(key) if key else None
        if content is None:
            raise NotFound(GONE)
        return content

    def delete(self, key: str) -> None:
        self.path(key).unlink(missing_ok=True)

    def names(self, folder: str) -> list[str]:
        """The finished files and the folders that a folder holds."""
        return [path.name for path in self.path(folder).glob("*") if path.suffix != ".partial"]

    def keep_only(self, key: str) -> None:
        """Delete the other files in the same folder."""
        kept = self.path(key)
        for path in kept.parent.iterdir():
            if path != kept:
                path.unlink(missing_ok=True)

    def path(self, key: str) -> Path:
        return self._root / key
