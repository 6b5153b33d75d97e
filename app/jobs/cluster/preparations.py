"""Item preparation in workers. Redis holds each item's current prompt fingerprint and its progress."""

import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict

from redis import RedisError

from app.jobs.cluster import codec
from app.jobs.cluster.broker import LEASE_SECONDS, RedisLink
from app.jobs.item_cache import PreparedItemCache
from app.jobs.preparations import READY, PreparationQueue, PreparationState, PreparationWorker
from app.models.prompt import Prompt

QUEUE = "preparing"

_WAITING = PreparationState("waiting")
_WAITING_SECONDS = 600
"""After this the message is presumed lost, and the next `ensure` sends another."""
_STATE_TTL_SECONDS = 24 * 3600


class RemotePreparationQueue(PreparationQueue):
    def __init__(self, broker: RedisLink, item_cache: PreparedItemCache) -> None:
        self._broker, self._redis, self._item_cache = broker, broker.redis, item_cache

    def ensure(self, prompt: Prompt) -> PreparationState:
        """Return the item's state, queueing it if needed. It reads as waiting while Redis is down."""
        wanted, state = self._keys(prompt)
        with suppress(RedisError):
            self._redis.set(wanted, state, ex=_STATE_TTL_SECONDS)
        if self._item_cache.has(prompt):
            return READY
        with suppress(RedisError):
            if self._redis.set(state, _state_to_json(_WAITING), ex=_WAITING_SECONDS, nx=True):
                self._broker.send(QUEUE, codec.encode(prompt).decode())
            elif known := self._redis.get(state):
                return PreparationState(**json.loads(known))
        return _WAITING

    def prepare(self, preparer: PreparationWorker, is_running: Callable[[], bool], message: str) -> None:
        """Worker side: prepare the prompt in `message`, and publish its progress."""
        prompt = codec.decode(message)
        wanted, state = self._keys(prompt)

        def is_wanted() -> bool:
            with suppress(RedisError):
                return is_running() and self._redis.get(wanted) == state.encode()
            return False

        def report(progress: PreparationState) -> None:
            with suppress(RedisError):
                self._redis.set(state, _state_to_json(progress), ex=LEASE_SECONDS)

        with self._broker.holding(state):
            failure = None if self._item_cache.has(prompt) else preparer.run(prompt, is_wanted, report)
        if failure:
            self._redis.set(state, _state_to_json(failure), ex=_STATE_TTL_SECONDS)
        else:
            self._redis.delete(state)

    def _keys(self, prompt: Prompt) -> tuple[str, str]:
        return self._broker.key("wanted", prompt.item_id), self._broker.key("state", prompt.fingerprint())


def _state_to_json(state: PreparationState) -> str:
    return json.dumps(asdict(state))
