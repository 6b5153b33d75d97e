"""Each item's wanted prompt and preparation state in Redis, where every process sees them."""

import json
from dataclasses import asdict

from app.core.prompt import Prompt
from app.jobs.cluster.broker import RedisLink
from app.jobs.preparations import WAITING, PreparationState

_UNDER_WAY_SECONDS = 600
"""After this long without news the message is presumed lost, and the next request sends another."""
_KEPT_SECONDS = 24 * 3600


class PreparationStates:
    """Every method may raise RedisError."""

    def __init__(self, link: RedisLink) -> None:
        self._link, self._redis = link, link.redis

    def want(self, prompt: Prompt) -> None:
        """Make this the item's prompt, which cancels the preparation of any earlier one."""
        self._redis.set(self._link.key("wanted", prompt.item_id), prompt.fingerprint(), ex=_KEPT_SECONDS)

    def is_wanted(self, prompt: Prompt) -> bool:
        return self._redis.get(self._link.key("wanted", prompt.item_id)) == prompt.fingerprint().encode()

    def get_or_start(self, prompt: Prompt) -> PreparationState | None:
        """The known state. If there is none, it becomes `WAITING`, and the caller must send the message."""
        key = self._key(prompt)
        if self._redis.set(key, json.dumps(asdict(WAITING)), ex=_UNDER_WAY_SECONDS, nx=True):
            return None
        known = self._redis.get(key)
        return PreparationState(**json.loads(known)) if known else WAITING

    def set(self, prompt: Prompt, state: PreparationState | None) -> None:
        if state is None:
            self._redis.delete(self._key(prompt))
        else:
            seconds = _KEPT_SECONDS if state.stage == "failed" else _UNDER_WAY_SECONDS
            self._redis.set(self._key(prompt), json.dumps(asdict(state)), ex=seconds)

    def _key(self, prompt: Prompt) -> str:
        return self._link.key("state", prompt.fingerprint())
