"""All that needs the models. It runs in the server's own pool, or in a worker on another machine."""

from dataclasses import replace

from app.jobs.decoder import LazyAudio
from app.jobs.item_loader import PreparedItemLoader
from app.jobs.model_audio import ModelAudio
from app.models.prompt import Prompt
from engine import Assessment, Assessor, Limits, PreparedItem
from engine.accent.features import AccentFeatures
from engine.assess import assess_with_trace, listener_of
from engine.audio.playback import encode_for_playback
from engine.errors import Refusal, refused_result
from engine.preparation.timings import Alignment
from engine.variants.word_segment import WordSegment

_WITHOUT_REFERENCE = "Your teacher's recording could not be used, so this was scored without it."


class EngineJobs:
    """Arguments and results may travel, so they are of the types that `app.jobs.cluster.codec` knows."""

    def __init__(
        self, assessor: Assessor, limits: Limits, items: PreparedItemLoader, speaker: ModelAudio
    ) -> None:
        self._assessor = assessor
        self._limits = limits
        self._items = items
        self._speaker = speaker
        self._listener = listener_of(assessor)

    def assess_afresh(self, upload: bytes, text: str, language: str) -> Assessment:
        """The very result that the command line gives. Nothing is cached."""
        return self._assessor.assess(self._sound(upload), text, language=language)

    def assess(
        self, upload: bytes, prompt: Prompt, *, traced: bool
    ) -> tuple[Assessment, AccentFeatures | None]:
        """The trace is what an accent profile keeps, which only scored English has."""
        return self._assess(self._sound(upload), prompt, traced=traced)

    def attempt(
        self, upload: bytes, prompt: Prompt, *, traced: bool
    ) -> tuple[Assessment, AccentFeatures | None, bytes]:
        """Also give a copy that every browser plays. Raises Refusal where the audio or text is unusable."""
        sound = self._sound(upload)
        result, trace = self._assess(sound, prompt, traced=traced)
        if result.status in ("unreadable", "too_long", "bad_text", "needs_reference"):
            raise Refusal(result.status, result.message or "")
        return result, trace, encode_for_playback(sound.samples())

    def playback(self, upload: bytes) -> bytes:
        return encode_for_playback(self._sound(upload).samples())

    def prepared(self, prompt: Prompt) -> PreparedItem:
        """Raises Refusal for a reference that is no good."""
        return self._items.best(prompt)

    def align(self, upload: bytes, prompt: Prompt, reference: bytes | None = None) -> Alignment:
        """Beside the prompt's own references, or beside this one."""
        item = self._items.from_sound(prompt, reference) if reference else self._items.best(prompt)
        return self._assessor.align(self._sound(upload), item)

    def sayings(self, upload: bytes, prompt: Prompt) -> dict[int, WordSegment]:
        """How each word of an English reading was said, beside the dictionary. Raises Refusal."""
        return self._listener.segments(self._sound(upload), prompt.script())

    def speak(self, prompt: Prompt, *, slow: bool) -> bytes:
        return self._speaker.speak(prompt, slow=slow)

    def _sound(self, upload: bytes) -> LazyAudio:
        return LazyAudio(lambda: upload, self._limits)

    def _assess(
        self, sound: LazyAudio, prompt: Prompt, *, traced: bool
    ) -> tuple[Assessment, AccentFeatures | None]:
        try:
            item = self._item(prompt)
        except Refusal as refusal:
            if not prompt.references:
                return refused_result(refusal, self._assessor.model_version), None
            # The file is gone, or a newer model refuses it. That must not stop the learner.
            result, trace = self._assess(sound, replace(prompt, takes=()), traced=traced)
            return replace(result, warnings=(*result.warnings, _WITHOUT_REFERENCE)), trace
        if traced:
            return assess_with_trace(self._assessor, sound, item)
        return self._assessor.assess_item(sound, item), None

    def _item(self, prompt: Prompt) -> PreparedItem:
        if prompt.is_compared:
            return self._items.best(prompt)
        script = prompt.script(self._limits.max_words)
        return PreparedItem(script=script, model_version=self._assessor.model_version)
