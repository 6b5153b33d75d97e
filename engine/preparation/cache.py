"""An LRU cache of prepared items, since a manifest's rows often share a text and its references."""

import hashlib
import os
from collections.abc import Hashable, Sequence
from pathlib import Path
from threading import Lock

from cachetools import LRUCache

from engine.audio.decode import AudioSource, DeferredAudio
from engine.preparation.cache_size import ITEMS_IN_MEMORY, places_taken
from engine.preparation.item import PreparedItem
from engine.preparation.preparer import ItemPreparer
from engine.text.script import Script


class RecentItemCache:
    def __init__(self, preparer: ItemPreparer) -> None:
        self._preparer = preparer
        self._items: LRUCache[Hashable, PreparedItem] = LRUCache(ITEMS_IN_MEMORY, places_taken)
        self._lock = Lock()

    def prepared(
        self, script: Script, references: Sequence[AudioSource], poor_examples: Sequence[AudioSource]
    ) -> PreparedItem:
        key = script, tuple(map(_cache_key, references)), tuple(map(_cache_key, poor_examples))
        with self._lock:
            item = self._items.get(key)
        if item is None:
            item = self._preparer.prepare(script, references, poor_examples)
            with self._lock:
                self._items[key] = item
        return item


def _cache_key(source: AudioSource) -> Hashable:
    """A key that is equal only for the same audio. An open file or a missing path never matches."""
    if isinstance(source, DeferredAudio):
        return source.cache_key()
    if isinstance(source, bytes):
        return hashlib.sha256(source).digest()
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):  # noqa: PTH113 (never raises)
        return object()
    status = Path(source).stat()
    return status.st_dev, status.st_ino, status.st_size, status.st_ctime_ns, status.st_mtime_ns
