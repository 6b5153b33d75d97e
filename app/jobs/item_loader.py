"""Loading prepared items: full ones from the cache, or quick ones until those are ready."""

from collections.abc import Sequence
from itertools import pairwise
from threading import Lock

from cachetools import TTLCache

from app.core.prompt import ExampleRecording, Prompt
from app.core.storage import RECORDING_GONE_MESSAGE, Store
from app.jobs.decoder import LazyAudio
from app.jobs.item_cache import PreparedItemCache
from app.jobs.job_scope import current_scope, is_long_text
from engine import Assessor, Limits, PreparedItem, TimedReference
from engine.api.audio import AudioSource
from engine.api.memory import ITEMS_IN_MEMORY, places_taken
from engine.api.scoring import Progress, timing_fits
from engine.errors import Refusal

_MEMORY_SECONDS = 1800


class PreparedItemLoader:
    def __init__(
        self, assessor: Assessor, limits: Limits, store: Store, item_cache: PreparedItemCache
    ) -> None:
        self._assessor = assessor
        self._limits = limits
        self._store = store
        self._item_cache = item_cache
        self._memory: TTLCache[str, PreparedItem] = TTLCache(
            ITEMS_IN_MEMORY, _MEMORY_SECONDS, getsizeof=places_taken
        )
        self._memory_lock = Lock()

    def best(self, prompt: Prompt) -> PreparedItem:
        """The full item if it is ready, or else a quick one. It never waits for the full one."""
        key = self._item_cache.key(prompt)
        with self._memory_lock:
            item = self._memory.get(key)
        if item is None or item.is_quick:
            item = self._item_cache.load(prompt) or item
            item = item or self._prepare(prompt, self._references(prompt), quick=True)
            with self._memory_lock:
                self._memory[key] = item
        return item

    def from_reference_audio(self, prompt: Prompt, reference: bytes) -> PreparedItem:
        return self._prepare(prompt, [reference], quick=True)

    def complete(self, prompt: Prompt, progress: Progress) -> None:
        """Run the full preparation and cache the result."""
        progress(0)
        item = self._prepare(prompt, self._references(prompt), quick=False, progress=progress)
        self._item_cache.put(prompt, item)

    def _references(self, prompt: Prompt) -> list[AudioSource | TimedReference]:
        return [self._timed(recording, prompt) for recording in prompt.references]

    def _timed(self, recording: ExampleRecording, prompt: Prompt) -> AudioSource | TimedReference:
        """A reference with its corrected timing, unless the text is now divided in another way."""
        sound = self._sound(recording)
        spans = [list(pairwise(word)) for word in recording.edges or ()]
        return TimedReference(sound, spans) if spans and timing_fits(prompt.script(), spans) else sound

    def _sound(self, recording: ExampleRecording) -> LazyAudio:
        def content() -> bytes:
            if stored := self._store.get(recording.upload_key):
                return stored
            raise Refusal("unreadable", RECORDING_GONE_MESSAGE)

        return LazyAudio(content, self._limits)

    def _prepare(
        self,
        prompt: Prompt,
        references: Sequence[AudioSource | TimedReference],
        *,
        quick: bool,
        progress: Progress | None = None,
    ) -> PreparedItem:
        if is_long_text(prompt.text):
            current_scope().require_long_turn()
        poor = (
            ()
            if quick
            else [self._sound(recording) for recording in prompt.recordings if not recording.is_good]
        )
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
