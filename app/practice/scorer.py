"""The engine, behind a bounded pool."""

from dataclasses import replace

from app.jobs import Pool
from app.lessons.prompt import Prompt
from app.references.prepared_items import PreparedItems
from engine import Assessment, Assessor, Limits, PreparedItem
from engine.accent.trace import Trace
from engine.assess import assess_with_trace, listener_of
from engine.audio.decode import decode
from engine.audio.playback import encode_for_playback
from engine.errors import Refusal
from engine.reference.public import Alignment
from engine.scoring.report import refused
from engine.variants.sayings import Saying

_WITHOUT_REFERENCE = "Your teacher's recording could not be used, so this was scored without it."


class Scorer:
    def __init__(self, assessor: Assessor, limits: Limits, pool: Pool, items: PreparedItems) -> None:
        self._assessor = assessor
        self._items = items
        self._listener = listener_of(assessor)
        self.variants = self._listener.knowledge
        self.limits = limits
        self.pool = pool
        self.model_version = assessor.model_version

    def assess_afresh(self, upload: bytes, text: str, language: str) -> Assessment:
        """The very result that the command line gives. Nothing is cached."""
        return self.pool.run(lambda: self._assessor.assess(upload, text, language=language))

    def assess(self, upload: bytes, prompt: Prompt) -> Assessment:
        return self.pool.run(lambda: self._assess(upload, prompt, traced=False))[0]

    def assess_with_trace(self, upload: bytes, prompt: Prompt) -> tuple[Assessment, Trace | None]:
        """Also give what an accent profile keeps, which only scored English has."""
        return self.pool.run(lambda: self._assess(upload, prompt, traced=True))

    def assess_with_playback(self, upload: bytes, prompt: Prompt) -> tuple[Assessment, bytes]:
        """Also give a copy that every browser plays. Raises Refusal where the audio or text is unusable."""
        return self.pool.run(lambda: self._attempt(upload, prompt, traced=False))[:2]

    def assess_to_keep(self, upload: bytes, prompt: Prompt) -> tuple[Assessment, bytes, Trace | None]:
        """As `assess_with_playback`, with the trace too."""
        return self.pool.run(lambda: self._attempt(upload, prompt, traced=True))

    def playback(self, upload: bytes) -> bytes:
        return self.pool.run(lambda: self._playback(upload))

    def prepared(self, prompt: Prompt) -> PreparedItem:
        """Raises Refusal for a reference that is no good."""
        return self.pool.run(lambda: self._items.best(prompt))

    def align(self, upload: bytes, prompt: Prompt) -> Alignment:
        return self.pool.run(lambda: self._assessor.align(upload, self._items.best(prompt)))

    def align_with(self, upload: bytes, prompt: Prompt, reference: bytes) -> Alignment:
        return self.pool.run(lambda: self._assessor.align(upload, self._items.from_sound(prompt, reference)))

    def sayings(self, upload: bytes, prompt: Prompt) -> dict[int, Saying]:
        """How each word of an English reading was said, beside the dictionary. Raises Refusal."""
        return self.pool.run(lambda: self._listener.sayings(upload, prompt.script()))

    def _playback(self, upload: bytes) -> bytes:
        return encode_for_playback(decode(upload, self.limits))

    def _attempt(
        self, upload: bytes, prompt: Prompt, *, traced: bool
    ) -> tuple[Assessment, bytes, Trace | None]:
        result, trace = self._assess(upload, prompt, traced=traced)
        if result.status in ("unreadable", "too_long", "bad_text", "needs_reference"):
            raise Refusal(result.status, result.message or "")
        return result, self._playback(upload), trace

    def _assess(self, upload: bytes, prompt: Prompt, *, traced: bool) -> tuple[Assessment, Trace | None]:
        try:
            item = self._item(prompt)
        except Refusal as refusal:
            if not prompt.references:
                return refused(refusal, self.model_version), None
            # The file is gone, or a newer model refuses it. That must not stop the learner.
            result, trace = self._assess(upload, replace(prompt, takes=()), traced=traced)
            return replace(result, warnings=(*result.warnings, _WITHOUT_REFERENCE)), trace
        if traced:
            return assess_with_trace(self._assessor, upload, item)
        return self._assessor.assess_item(upload, item), None

    def _item(self, prompt: Prompt) -> PreparedItem:
        if prompt.is_compared:
            return self._items.best(prompt)
        return PreparedItem(script=prompt.script(self.limits.max_words), model_version=self.model_version)
