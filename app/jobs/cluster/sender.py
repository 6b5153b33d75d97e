"""The job queue of a web process, which sends its work to the workers' actors."""

import logging
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from dramatiq import Message
from dramatiq.results import ResultFailure, ResultTimeout
from redis import RedisError

from app.core.errors import NO_SCORING_MESSAGE, Busy, Unavailable
from app.core.prompt import Prompt
from app.jobs.calls import EngineCall, JobFailure
from app.jobs.cluster import payloads
from app.jobs.cluster.broker import PREPARE_ACTOR, STEP_ACTOR, RedisLink
from app.jobs.cluster.preparation_states import PreparationStates
from app.jobs.cluster.shares import LaneLimiter, SharedPlaces
from app.jobs.item_cache import PreparedItemCache
from app.jobs.job_queue import BackgroundTask, JobQueue
from app.jobs.preparations import READY, WAITING, PreparationState, preparation_call

_log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 150
"""Shorter than the browser's timeout, so that the page gets a response."""
_POLL_MILLISECONDS = 1000


def task_name(task: BackgroundTask) -> str:
    return f"{task.__module__}.{task.__name__}"


class ClusterJobQueue(JobQueue):
    """`capacity` limits the jobs under way in all web processes together. Call `heartbeat` every few seconds.

    A message only names the key that holds its arguments. So a recording leaves Redis with its request,
    and never stays behind in a dead-letter queue or a dead worker's messages.
    """

    def __init__(self, link: RedisLink, item_cache: PreparedItemCache, capacity: int) -> None:
        self._link, self._item_cache = link, item_cache
        self._places, self._lanes = SharedPlaces(link, capacity), LaneLimiter()
        self._states = PreparationStates(link)

    def heartbeat(self) -> None:
        with suppress(RedisError):
            self._places.renew()

    def enqueue(self, task: BackgroundTask) -> None:
        with suppress(RedisError):  # The hourly round will find the work.
            self._link.send(STEP_ACTOR, task_name(task))

    def prepare(self, prompt: Prompt) -> PreparationState:
        """An item reads as waiting while Redis is down."""
        with suppress(RedisError):
            self._states.want(prompt)
        if self._item_cache.has(prompt):
            return READY
        with suppress(RedisError):
            if known := self._states.get_or_start(prompt):
                return known
            self._link.send(PREPARE_ACTOR, payloads.dump_call(preparation_call(prompt)))
        return WAITING

    def can_work(self) -> bool:
        with suppress(RedisError):
            return self._link.live_scorers() > 0
        return False

    def require_room(self) -> None:
        """Without Redis there is room: the recording then waits in the inbox."""
        try:
            super().require_room()
        except Busy:
            raise
        except Unavailable:
            pass

    @contextmanager
    def _place(self, owner: str) -> Iterator[None]:
        try:
            with self._places.holding(owner):
                yield
        except RedisError as error:
            _log.error("Redis cannot be used: %s", type(error).__name__)
            raise Unavailable(NO_SCORING_MESSAGE) from error

    def _execute(self, call: EngineCall, owner: str) -> Any:
        deadline = time.monotonic() + _TIMEOUT_SECONDS
        if not (scorers := self._link.live_scorers()):
            raise Unavailable(NO_SCORING_MESSAGE)
        # One more than there are scorers, so that a lone owner keeps them all busy.
        with self._lanes.turn((owner, call.priority), most=scorers + 1, timeout=_TIMEOUT_SECONDS):
            answer = self._ask(call, owner, deadline)
        if "failure" in answer:
            raise JobFailure(**answer["failure"]).error()
        return payloads.load_result(call, answer["result"])

    def _ask(self, call: EngineCall, owner: str, deadline: float) -> dict[str, Any]:
        keys = [self._link.key("arguments", secrets.token_hex(16))]
        try:
            self._link.redis.set(keys[0], payloads.dump_call(call), ex=_TIMEOUT_SECONDS + 1)
            message = self._link.send(call.priority.value, keys[0], owner)
            keys.append(self._link.results.build_message_key(message))
            return self._await(message, keys[0], deadline)
        finally:
            with suppress(RedisError):
                self._link.redis.delete(*keys)

    def _await(self, message: Message[Any], arguments_key: str, deadline: float) -> dict[str, Any]:
        while time.monotonic() < deadline:
            try:
                answer: dict[str, Any] | None = message.get_result(
                    backend=self._link.results, block=True, timeout=_POLL_MILLISECONDS
                )
            except ResultTimeout:
                if self._link.redis.exists(arguments_key) and self._link.live_scorers():
                    continue
                answer = None
            except ResultFailure:
                answer = None
            if answer is None:
                _log.error("A job was lost: no worker is left, it ran out of time, or Redis was emptied")
                raise Unavailable(NO_SCORING_MESSAGE)
            return answer
        raise Busy
