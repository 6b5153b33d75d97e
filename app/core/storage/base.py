"""What every store offers."""

import logging
import secrets
from abc import ABC, abstractmethod

from app.core.errors import NotFound, Unavailable
from app.core.translation import N_

GONE = "This recording is no longer kept."

_log = logging.getLogger(__name__)


class StoreFailure(Unavailable):
    """`cause` is for the log and the terminal, as it may name folders and hosts."""

    def __init__(self, cause: str) -> None:
        super().__init__(N_("The server cannot use its storage just now. Try again in a moment."))
        self.cause = cause


def new_key(kind: str, suffix: str = "") -> str:
    name = secrets.token_hex(16)
    return f"{kind}/{name[:2]}/{name}{suffix}"


class Store(ABC):
    """Keys are made by the application, never by a user. Any method may raise `StoreFailure`."""

    @abstractmethod
    def put(self, key: str, data: bytes) -> None:
        """Keep all of `data` durably, or none of it."""

    @abstractmethod
    def get(self, key: str) -> bytes | None: ...

    @abstractmethod
    def has(self, key: str) -> bool: ...

    @abstractmethod
    def delete(self, key: str) -> None:
        """It is no error if there is no such file."""

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """The finished files and the folders that a folder holds."""

    def add(self, kind: str, data: bytes, suffix: str = "") -> str:
        """Keep `data` under a new key, and return that key."""
        key = new_key(kind, suffix)
        self.put(key, data)
        return key

    def read(self, key: str | None) -> bytes:
        """A recording that the database names, or named once."""
        content = self.get(key) if key else None
        if content is None:
            raise NotFound(GONE)
        return content

    def offer(self, key: str, data: bytes) -> None:
        """Keep what can be made again, if the store will have it."""
        try:
            self.put(key, data)
        except StoreFailure as failure:
            _log.warning("%s was not cached: %s", key, failure.cause)

    def check(self) -> None:
        """Write, read and delete a small file."""
        key = f"probe-{secrets.token_hex(8)}"
        self.put(key, key.encode())
        try:
            if self.get(key) != key.encode():
                raise StoreFailure("It does not give back what was written.")
        finally:
            self.delete(key)
