"""The jobs that need the models or much computing. They run in scoring processes."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from app.core.prompt import Prompt
from app.core.settings import Settings
from app.core.storage import Store
from app.core.translation import N_
from app.jobs.decoder import LazyAudio
from app.jobs.item_cache import PreparedItemCache
from app.jobs.item_loader import PreparedItemLoader
from app.jobs.job_scope import current_scope, is_long_text
from app.jobs.merger_analysis import FoundMergers, find_mergers
from app.jobs.model_audio import ModelAudio
from app.jobs.voice_cache import ModelAudioCache
from app.jobs.wire_types import SentAccentFeatures, SentAccentModel, SentWordSegment
from engine import Alignment, Assessment, Assessor, FrequencyScale, Limits, PreparedItem, WordTiming
from engine.api.accent import AccentFeatures, AccentSpeaker, CrossValidationReport, train
from engine.api.accent_kinds import ClassifierKind
from engine.api.audio import SAMPLE_RATE, encode_for_playback, encode_wav
from engine.api.warm_up import warm_up
from engine.errors import Refusal, refused_result
from engine.result import Status

_WITHOUT_REFERENCE = N_("Your teacher's recording could not be used, so this was scored without it.")
_UNUSABLE: tuple[Status, ...] = ("unreadable", "too_long", "bad_text", "needs_reference")
"""Refusals that make no attempt: the learner sees an error, and nothing is stored."""
STORED_LIMITS = Limits(max_seconds=3600, max_megabytes=1024)
"""Generous limits, so that stored audio still decodes if the upload limits are lowered."""


@dataclass(frozen=True)
class PreparedItemSummary:
    """The fields of a `PreparedItem` that pages show. Its models stay in the scoring process."""

    warnings: tuple[str, ...]
    timings: tuple[tuple[WordTiming, ...], ...]
    scales: tuple[FrequencyScale | None, ...]


class EngineJobs:
    """Engine jobs. Annotate each in full: Redis carries its arguments and result as JSON of those types."""

    def __init__(
        self,
        assessor: Assessor,
        settings: Settings,
        store: Store,
        item_cache: PreparedItemCache,
        voice_cache: ModelAudioCache,
    ) -> None:
        self._assessor = assessor
        self._limits = settings.limits
        self._items = PreparedItemLoader(assessor, settings.limits, store, item_cache)
        self._model_audio = ModelAudio(assessor, settings, store, voice_cache)
        self._variant_decoder = assessor.pipeline.variant_decoder()

    def assess_afresh(
        self,
        upload: bytes,
        text: str,
        language: str,
        *,
        phones: tuple[tuple[str, ...] | None, ...] | None = None,
        references: tuple[bytes, ...] = (),
        poor_examples: tuple[bytes, ...] = (),
        timed: float | None = None,
    ) -> Assessment:
        """Assess without the school's caches, exactly as the command line does."""
        if references or is_long_text(text):  # References are prepared in full.
            current_scope().require_long_turn()
        return self._assessor.assess(
            self._sound(upload),
            text,
            language=language,
            phones=phones,
            references=[self._sound(each) for each in references],
            poor_examples=[self._sound(each) for each in poor_examples],
            timed=timed,
        )

    def assess(
        self, upload: bytes, prompt: Prompt, *, with_accent_features: bool, timed: float | None = None
    ) -> tuple[Assessment, SentAccentFeatures | None]:
        """Assess an upload. With `with_accent_features`, scored English also returns its accent features.

        `timed` is the limit of a timed reading, in seconds.
        """
        return self._assess(
            self._sound(upload), prompt, with_accent_features=with_accent_features, timed=timed
        )

    def attempt(
        self, upload: bytes, prompt: Prompt, *, with_accent_features: bool, timed: int | None = None
    ) -> tuple[Assessment, SentAccentFeatures | None, bytes]:
        """`assess`, plus a copy for browser playback. Raises Refusal if the audio or text is unusable."""
        sound = self._sound(upload)
        result, features = self._assess(
            sound, prompt, with_accent_features=with_accent_features, timed=timed, raising=_UNUSABLE
        )
        return result, features, encode_for_playback(sound.samples())

    def playback(self, upload: bytes, *, is_stored: bool = False) -> bytes:
        sound = LazyAudio(lambda: upload, STORED_LIMITS if is_stored else self._limits, is_scored=False)
        return encode_for_playback(sound.samples())

    def prepared(self, prompt: Prompt) -> PreparedItemSummary:
        """Describe the best available prepared item. Raises Refusal for an unusable reference."""
        item = self._items.best(prompt)
        return PreparedItemSummary(item.warnings, item.timings, item.scales)

    def prepare_fully(self, prompt: Prompt) -> None:
        """Fit an item's word checks, and cache it. This reports its progress."""
        self._items.complete(prompt, current_scope().report)

    def align(self, upload: bytes, prompt: Prompt, reference: bytes | None = None) -> Alignment:
        """Align an upload with `reference`, or else with the prompt's own references."""
        item = self._items.from_reference_audio(prompt, reference) if reference else self._items.best(prompt)
        return self._assessor.align(self._sound(upload), item)

    def sayings(self, upload: bytes, prompt: Prompt) -> dict[int, SentWordSegment]:
        """Decode the phones of each word of an English recording, by word index. Raises Refusal."""
        return self._variant_decoder.segments(self._sound(upload), prompt.script())

    def speak(self, prompt: Prompt, *, slow: bool) -> bytes:
        return self._model_audio.speak(prompt, slow=slow)

    def train_accent_model(
        self, speakers: list[tuple[str, list[tuple[str, SentAccentFeatures]]]], kind: ClassifierKind
    ) -> tuple[SentAccentModel, CrossValidationReport]:
        """`speakers` are the fields of each `AccentSpeaker`. This reports its progress."""
        given = [AccentSpeaker(*each) for each in speakers]
        return train(given, [kind], progress=current_scope().report)[kind]

    def find_mergers(self, learners: list[dict[int, SentAccentFeatures]]) -> FoundMergers:
        """This reports its progress."""
        return find_mergers(learners, self._assessor.pipeline.accent.space)

    def warm_up(self) -> None:
        """Start the decoder, and compile or load all that a first attempt would."""
        self.playback(encode_wav(np.zeros(SAMPLE_RATE, np.float32)))
        warm_up(self._assessor)

    def _sound(self, upload: bytes) -> LazyAudio:
        return LazyAudio(lambda: upload, self._limits)

    def _assess(
        self,
        sound: LazyAudio,
        prompt: Prompt,
        *,
        with_accent_features: bool,
        timed: float | None,
        raising: Collection[Status] = (),
        warnings: tuple[str, ...] = (),
    ) -> tuple[Assessment, AccentFeatures | None]:
        try:
            item = self._item(prompt)
        except Refusal as refusal:
            if prompt.references:
                # The file is gone, or a newer model refuses it. That must not stop the learner.
                bare, warnings = replace(prompt, recordings=()), (_WITHOUT_REFERENCE,)
                return self._assess(
                    sound,
                    bare,
                    with_accent_features=with_accent_features,
                    timed=timed,
                    raising=raising,
                    warnings=warnings,
                )
            if refusal.status in raising:
                raise
            return refused_result(refusal, self._assessor.model_version, warnings=warnings), None
        result, features = self._assessor.pipeline.assess(
            sound, item, warnings=warnings, accent_features=with_accent_features, raising=raising, timed=timed
        )
        return result, features

    def _item(self, prompt: Prompt) -> PreparedItem:
        if prompt.is_compared:
            return self._items.best(prompt)
        script = prompt.script(self._limits.max_words)
        return PreparedItem(script=script, model_version=self._assessor.model_version)
