"""The file store interface."""

import logging
import secrets
from abc import ABC, abstractmethod

from app.core.errors import NotFound, Unavailable
from app.core.translation import N_

RECORDING_GONE_MESSAGE = "This recording is no longer kept."

_log = logging.getLogger(__name__)


class StoreFailure(Unavailable):
    """A storage error. `cause` may name paths and hosts, so it is only for the log and the terminal."""

    def __init__(self, cause: str) -> None:
        super().__init__(N_("The server cannot use its storage just now. Try again in a moment."))
        self.cause = cause


def new_key(kind: str, suffix: str = "") -> str:
    name = secrets.token_hex(16)
    return f"{kind}/{name[:2]}/{name}{suffix}"


class Store(ABC):
    """A key-value file store. Keys never come from users. Any method may raise `StoreFailure`."""

    @abstractmethod
    def put(self, key: str, data: bytes) -> None:
        """Write `data` atomically and durably."""

    @abstractmethod
    def get(self, key: str) -> bytes | None: ...

    @abstractmethod
    def has(self, key: str) -> bool: ...

    @abstractmethod
    def delete(self, key: str) -> None:
        """Delete a file, and any interrupted write of it. A missing file is not an error."""

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """List a folder's complete files and its subfolders."""

    @abstractmethod
    def remove_partial_files(self, folder: str) -> None:
        """Delete what interrupted writes have left anywhere under `folder`."""

    def add(self, kind: str, data: bytes, suffix: str = "") -> str:
        """Store `data` under a new random key, and return the key."""
        key = new_key(kind, suffix)
        self.put(key, data)
        return key

    def read(self, key: str | None) -> bytes:
        """Read a recording. Raises NotFound if the key is None or the file is gone."""
        content = self.get(key) if key else None
        if content is None:
            raise NotFound(RECORDING_GONE_MESSAGE)
        return content

    def offer(self, key: str, data: bytes) -> None:
        """Best-effort `put` for cache data: a failure is only logged."""
        try:
            self.put(key, data)
        except StoreFailure as failure:
            _log.warning("%s was not cached: %s", key, failure.cause)

    def check(self) -> None:
        """Health check: write, read and delete a small file."""
        key = f"probe-{secrets.token_hex(8)}"
        self.put(key, key.encode())
        try:
            if self.get(key) != key.encode():
                raise StoreFailure("It does not give back what was written.")
        finally:
            self.delete(key)
