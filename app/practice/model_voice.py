"""The model that a learner listens to: the teacher's recording, or else a synthetic voice."""

import json
from dataclasses import replace
from threading import Lock

from cachetools import TTLCache

from app.jobs import Pool
from app.lessons.prompt import Prompt
from app.practice.scorer import Scorer
from app.sounds import bank
from app.storage import Store
from engine import Assessment
from engine.arrays import Samples
from engine.audio.decode import decode
from engine.audio.playback import PLAYBACK_SUFFIX, encode_for_playback, slow_down
from engine.downloads import ModelFolder
from engine.errors import Refusal
from engine.reference.voices import synthesise_script

_SLOW_FACTOR = 1.5
_MEMORY_BYTES = 16 * 1024 * 1024
_MEMORY_SECONDS = 1800


class ModelVoice:
    def __init__(self, models: ModelFolder, scorer: Scorer, pool: Pool, store: Store) -> None:
        self._models = models
        self._scorer = scorer
        self._store = store
        self._memory: TTLCache[str, bytes] = TTLCache(_MEMORY_BYTES, _MEMORY_SECONDS, getsizeof=len)
        self._memory_lock = Lock()
        self.pool = pool

    def audio(self, prompt: Prompt, *, slow: bool = False) -> bytes:
        """The model's reading, in the playback format."""
        if prompt.model and not slow and (recorded := self._store.get(prompt.model.playback_key)):
            return recorded
        prompt = replace(prompt, takes=(prompt.model,) if prompt.model else ())
        key = f"cache/voices/{prompt.fingerprint(slow)}{PLAYBACK_SUFFIX}"

        def speak() -> bytes:
            # A class opens the same item together. Whoever waited in the queue finds it done.
            return self._recall(prompt, key) or self._keep(
                prompt, key, encode_for_playback(self._samples(prompt, slow=slow))
            )

        return self._recall(prompt, key) or self.pool.run(speak)

    def assessment(self, prompt: Prompt) -> Assessment:
        """The model's reading as the engine hears it, for the times and the pitch of its syllables."""
        prompt = replace(prompt, takes=(prompt.model,) if prompt.model else ())
        key = f"cache/voices/{prompt.fingerprint(self._scorer.model_version)}.json"
        if cached := self._recall(prompt, key):
            return Assessment.from_dict(json.loads(cached))
        result = self._scorer.assess(self.audio(prompt), prompt)
        self._keep(prompt, key, json.dumps(result.to_dict()).encode())
        return result

    def _samples(self, prompt: Prompt, *, slow: bool) -> Samples:
        limits = self._scorer.limits
        if prompt.model and (recorded := self._store.get(prompt.model.playback_key)):
            samples = decode(recorded, limits)
            return slow_down(samples, _SLOW_FACTOR) if slow else samples
        script = prompt.script(limits.max_words)
        if not script.has_sounds:
            raise Refusal("needs_reference", "There is no model for this yet. Ask your teacher to record it.")
        return synthesise_script(script, slow=slow, models=self._models)

    def _recall(self, prompt: Prompt, key: str) -> bytes | None:
        if _is_public(prompt):
            return self._store.get(key)
        with self._memory_lock:
            return self._memory.get(key)

    def _keep(self, prompt: Prompt, key: str, data: bytes) -> bytes:
        if _is_public(prompt):
            self._store.put(key, data)
        elif len(data) <= _MEMORY_BYTES:
            with self._memory_lock:
                self._memory[key] = data
        return data


def _is_public(prompt: Prompt) -> bool:
    """Lessons and drills are cached on disk. What someone typed is their own, and stays in memory."""
    return bool(prompt.item_id) or (prompt.language == "en" and prompt.text in bank.texts())
