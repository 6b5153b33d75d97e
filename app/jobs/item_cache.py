"""Cache of fully prepared items in the file store, one per lesson item."""

import logging

from app.core.prompt import Prompt
from app.core.storage import Store
from engine import PreparedItem
from engine.errors import ModelError

FOLDER = "cache/items"

_log = logging.getLogger(__name__)


class PreparedItemCache:
    def __init__(self, store: Store, model_version: str) -> None:
        self._store = store
        self._model_version = model_version

    def key(self, prompt: Prompt) -> str:
        return f"{FOLDER}/{prompt.item_id}/{prompt.fingerprint(self._model_version)}"

    def has(self, prompt: Prompt) -> bool:
        return self._store.has(self.key(prompt))

    def load(self, prompt: Prompt) -> PreparedItem | None:
        key = self.key(prompt)
        stored = self._store.get(key)
        try:
            return None if stored is None else PreparedItem.from_bytes(stored)
        except ModelError as error:
            _log.warning("%s: %s", key, error)
            self._store.delete(key)
            return None

    def put(self, prompt: Prompt, item: PreparedItem) -> None:
        """Store a prepared item, and delete the item's earlier versions."""
        folder, _, kept = self.key(prompt).rpartition("/")
        self._store.put(f"{folder}/{kept}", item.to_bytes())
        for name in set(self._store.names(folder)) - {kept}:
            self._store.delete(f"{folder}/{name}")
