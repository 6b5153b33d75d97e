"""Prepared items: full ones on disk, and quick ones that stand in until those are made."""

import logging
from collections.abc import Sequence
from itertools import pairwise
from threading import Lock

from cachetools import TTLCache

from app.lessons.prompt import Prompt, Take
from app.storage import Store
from engine import Assessor, PreparedItem
from engine.audio.decode import AudioSource
from engine.errors import ModelError
from engine.reference.public import Progress, TimedReference

_log = logging.getLogger(__name__)
_ITEMS_IN_MEMORY = 16
_MEMORY_SECONDS = 1800


class PreparedItems:
    def __init__(self, assessor: Assessor, store: Store) -> None:
        self._assessor = assessor
        self._store = store
        self._memory: TTLCache[str, PreparedItem] = TTLCache(_ITEMS_IN_MEMORY, _MEMORY_SECONDS)
        self._memory_lock = Lock()

    def is_ready(self, prompt: Prompt) -> bool:
        return self._store.path(self._key(prompt)).is_file()

    def best(self, prompt: Prompt) -> PreparedItem:
        """The full item if it is ready, or else a quick one. It never waits for the full one."""
        key = self._key(prompt)
        with self._memory_lock:
            item = self._memory.get(key)
        if item is None or item.is_quick:
            item = self._load(key) or item or self._prepare(prompt, self._references(prompt), quick=True)
            with self._memory_lock:
                self._memory[key] = item
        return item

    def from_sound(self, prompt: Prompt, reference: bytes) -> PreparedItem:
        return self._prepare(prompt, [reference], quick=True)

    def complete(self, prompt: Prompt, progress: Progress) -> None:
        """Do the slow work, and keep it in place of what was kept for the item before."""
        item = self._prepare(prompt, self._references(prompt), quick=False, progress=progress)
        key = self._key(prompt)
        self._store.put(key, item.to_bytes())
        self._store.keep_only(key)

    def _key(self, prompt: Prompt) -> str:
        return f"cache/items/{prompt.item_id}/{prompt.fingerprint(self._assessor.model_version)}"

    def _load(self, key: str) -> PreparedItem | None:
        stored = self._store.get(key)
        try:
            return None if stored is None else PreparedItem.from_bytes(stored)
        except ModelError as error:
            _log.warning("%s: %s", key, error)
            self._store.delete(key)
            return None

    def _references(self, prompt: Prompt) -> list[AudioSource | TimedReference]:
        return [self._timed(take) for take in prompt.references]

    def _timed(self, take: Take) -> AudioSource | TimedReference:
        path = self._store.path(take.upload_key)
        return TimedReference(path, [list(pairwise(word)) for word in take.edges]) if take.edges else path

    def _prepare(
        self,
        prompt: Prompt,
        references: Sequence[AudioSource | TimedReference],
        *,
        quick: bool,
        progress: Progress | None = None,
    ) -> PreparedItem:
        poor = () if quick else [self._store.path(t.upload_key) for t in prompt.takes if not t.is_good]
        return self._assessor.prepare(
            prompt.text,
            language=prompt.language,
            phones=prompt.phones,
            amendments=prompt.amendments,
            references=references,
            poor_examples=poor,
            quick=quick,
            progress=progress,
        )
