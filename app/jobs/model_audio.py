"""Producing the model recording: text-to-speech, or the teacher's recording, optionally slowed."""

import logging
from functools import partial

from app.core.prompt import Prompt
from app.core.settings import Settings
from app.core.storage import Store
from app.core.translation import N_
from app.jobs.job_scope import SHORT_AUDIO_SECONDS, current_scope
from app.jobs.model_voices import cache_kind, neural_voice
from app.jobs.voice_cache import ModelAudioCache
from engine import Assessor
from engine.api.audio import SAMPLE_RATE, Samples, decode, encode_for_playback, slow_down
from engine.api.model_reading import SHORT_CHARACTERS, clearest_reading
from engine.api.models import ModelFolder
from engine.api.synthesis import synthesise_script
from engine.errors import MissingVoice, Refusal

_log = logging.getLogger(__name__)
_SLOW_FACTOR = 1.5
_NO_VOICE = N_("The computer voice is not ready. You can still record. Tell your teacher.")


def speed_label(slow: bool) -> str:
    return "slow" if slow else "normal"


class ModelAudio:
    def __init__(self, assessor: Assessor, settings: Settings, store: Store, cache: ModelAudioCache) -> None:
        self._assessor = assessor
        self._settings = settings
        self._models = ModelFolder(settings.model_dir)
        self._limits = settings.limits
        self._store = store
        self._cache = cache

    def speak(self, prompt: Prompt, *, slow: bool) -> bytes:
        voice = neural_voice(self._settings, prompt)
        kind = cache_kind(speed_label(slow), prompt, voice)
        # Check the cache again: a class opens an item together, and an earlier job may have filled it.
        return self._cache.get(prompt, kind) or self._cache.put(
            prompt, kind, encode_for_playback(self._samples(prompt, voice, slow=slow))
        )

    def _samples(self, prompt: Prompt, voice: str | None, *, slow: bool) -> Samples:
        if prompt.model and (recorded := self._store.get(prompt.model.playback_key)):
            samples = decode(recorded, self._limits)
            if len(samples) > SHORT_AUDIO_SECONDS * SAMPLE_RATE:
                current_scope().require_long_turn()
            return slow_down(samples, _SLOW_FACTOR) if slow else samples
        script = prompt.script(self._limits.max_words)
        if not script.has_sounds:
            raise Refusal("needs_reference", "There is no model for this yet. Ask your teacher to record it.")
        if is_long := len(script.spoken) > SHORT_CHARACTERS:
            current_scope().require_long_turn()
        speak = partial(synthesise_script, script, models=self._models, keep_loaded=True)
        try:
            if is_long or not (script.is_english and self._cache.is_public(prompt)):
                return speak(voice=voice, slow=slow)
            reading = clearest_reading(script, speak, self._assessor)
            return speak(voice=reading.voice, slow=True) if slow else reading.samples
        except MissingVoice as error:
            _log.error("%s", error)
            raise Refusal("needs_reference", _NO_VOICE) from None
