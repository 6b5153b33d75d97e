"""Keeps the last few prepared items, since a manifest's rows often share a text and its references."""

import hashlib
import os
from collections.abc import Hashable, Sequence
from pathlib import Path
from threading import Lock

from cachetools import LRUCache

from engine.audio.decode import AudioSource
from engine.reference.item import PreparedItem
from engine.reference.preparation import Preparer
from engine.text.script import Script

_MOST_ITEMS = 16


class RecentItems:
    def __init__(self, preparer: Preparer) -> None:
        self._preparer = preparer
        self._items: LRUCache[Hashable, PreparedItem] = LRUCache(_MOST_ITEMS)
        self._lock = Lock()

    def prepared(
        self, script: Script, references: Sequence[AudioSource], poor_examples: Sequence[AudioSource]
    ) -> PreparedItem:
        key = script, tuple(map(_identity, references)), tuple(map(_identity, poor_examples))
        with self._lock:
            item = self._items.get(key)
        if item is None:
            item = self._preparer.prepare(script, references, poor_examples)
            with self._lock:
                self._items[key] = item
        return item


def _identity(source: AudioSource) -> Hashable:
    """The same only for the same sound. An open file, or a path that names none, is never the same."""
    if isinstance(source, bytes):
        return hashlib.sha256(source).digest()
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):  # noqa: PTH113 (never raises)
        return object()
    status = Path(source).stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns
