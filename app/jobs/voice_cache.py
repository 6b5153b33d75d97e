"""Cache of model recordings and their assessments."""

from collections.abc import Callable, Container
from threading import Lock

from cachetools import TTLCache

from app.core.prompt import Prompt
from app.core.storage import Store

FOLDER = "cache/voices"

_MEMORY_BYTES = 16 * 1024 * 1024
_MEMORY_SECONDS = 1800


class ModelAudioCache:
    """Caches lesson and drill audio in the file store. Typed text is private, and stays in memory."""

    def __init__(self, store: Store, drill_texts: Callable[[str], Container[str]]) -> None:
        self._drill_texts = drill_texts
        self._store = store
        self._memory: TTLCache[str, bytes] = TTLCache(_MEMORY_BYTES, _MEMORY_SECONDS, getsizeof=len)
        self._memory_lock = Lock()

    def get(self, prompt: Prompt, kind: str) -> bytes | None:
        if self.is_public(prompt):
            return self._store.get(_key(prompt, kind))
        with self._memory_lock:
            return self._memory.get(_key(prompt, kind))

    def put(self, prompt: Prompt, kind: str, data: bytes) -> bytes:
        if self.is_public(prompt):
            self._store.offer(_key(prompt, kind), data)
            return data
        return self.remember(prompt, kind, data)

    def remember(self, prompt: Prompt, kind: str, data: bytes) -> bytes:
        """Keep typed text's audio in this process, which cannot see a scoring process's memory."""
        if len(data) <= _MEMORY_BYTES and not self.is_public(prompt):
            with self._memory_lock:
                self._memory[_key(prompt, kind)] = data
        return data

    def is_public(self, prompt: Prompt) -> bool:
        """Whether this is a lesson's or a drill's text, whose audio is made once and kept."""
        return bool(prompt.item_id) or prompt.text in self._drill_texts(prompt.language)


def _key(prompt: Prompt, kind: str) -> str:
    return f"{FOLDER}/{prompt.fingerprint(kind)}"
