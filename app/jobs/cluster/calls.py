"""Remote procedure calls over Redis, which run an engine job in a worker.

A call's key holds its arguments until a worker claims them, and then serves as that worker's lease. So audio
is in Redis only while queued, a call runs at most once, and the caller can detect a lost call.
"""

import logging
import secrets
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Concatenate

from redis import RedisError

from app.core import logs, metrics
from app.core.errors import Busy, Unavailable
from app.jobs.cluster import codec
from app.jobs.cluster.broker import LEASE_SECONDS, RedisLink
from app.jobs.engine_jobs import EngineJobs
from app.jobs.runner import JobRunner, LocalRunner, P, T
from engine.errors import SayableError

_log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 150
"""Shorter than the browser's timeout, so that the page gets a response."""
_POLL_SECONDS = 1
_RESEND_SECONDS = 5
"""An unclaimed call is sent again, as a dead worker may have prefetched its message."""
_UNAVAILABLE_MESSAGE = "Scoring is not working just now. Try again in a moment."


class RemoteRunner(JobRunner):
    """Runs jobs in workers. `capacity` limits the calls in flight across all web processes."""

    def __init__(self, broker: RedisLink, queue: str, capacity: int) -> None:
        self._broker, self._redis, self._queue, self._capacity = broker, broker.redis, queue, capacity
        self._in_flight_key = broker.key("calls", queue)

    def run(self, job: Callable[Concatenate[EngineJobs, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        call = self._broker.key("call", secrets.token_hex(16))
        try:
            with metrics.JOBS_UNDER_WAY.track_inprogress():
                answer = self._call(call, codec.encode((logs.request_id.get(), job.__name__, args, options)))
        except RedisError as error:
            _log.error("Redis cannot be used: %s", type(error).__name__)
            raise Unavailable(_UNAVAILABLE_MESSAGE) from error
        finally:
            with suppress(RedisError):
                self._redis.delete(call)
                self._redis.zrem(self._in_flight_key, call)
        result: T = codec.decode(answer)
        if isinstance(result, Exception):
            raise result
        return result

    def is_full(self) -> bool:
        with suppress(RedisError):
            return self._redis.zcount(self._in_flight_key, self._clock(), "+inf") >= self._capacity
        return False

    def can_work(self) -> bool:
        with suppress(RedisError):
            return self._broker.has_worker()
        return False

    def _call(self, call: str, arguments: bytes) -> bytes:
        if not self._broker.has_worker():
            raise Unavailable(_UNAVAILABLE_MESSAGE)
        if self._reserve_slot(call) > self._capacity:
            raise Busy
        self._redis.set(call, arguments, ex=_TIMEOUT_SECONDS)
        self._broker.send(self._queue, call)
        sent = began = time.monotonic()
        while time.monotonic() - began < _TIMEOUT_SECONDS:
            if popped := self._redis.blpop([f"{call}:answer"], _POLL_SECONDS):
                return _bytes(popped[1])
            commands = self._redis.pipeline()
            commands.lpop(f"{call}:answer")
            commands.exists(call)
            commands.strlen(call)
            answer, is_known, size = commands.execute()
            if answer:
                return _bytes(answer)
            if not is_known or not self._broker.has_worker():
                _log.error("A job was lost: its worker died, or Redis was emptied")
                raise Unavailable(_UNAVAILABLE_MESSAGE)
            self._reserve_slot(call)
            if size and time.monotonic() - sent > _RESEND_SECONDS:
                self._broker.send(self._queue, call)
                sent = time.monotonic()
        raise Busy

    def _reserve_slot(self, call: str) -> int:
        """Reserve or renew this call's slot and count the calls in flight. Unrenewed slots expire."""
        moment, commands = self._clock(), self._redis.pipeline()
        commands.zremrangebyscore(self._in_flight_key, "-inf", moment)
        commands.zadd(self._in_flight_key, {call: moment + LEASE_SECONDS})
        commands.zcard(self._in_flight_key)
        return int(commands.execute()[-1])

    def _clock(self) -> int:
        """Redis server time in seconds, which avoids clock skew between machines."""
        return int(self._redis.time()[0])


def serve_call(broker: RedisLink, runner: LocalRunner, call: str) -> None:
    """Worker side of a call: claim the arguments, run the job and push the reply."""
    arguments = broker.redis.set(call, b"", ex=LEASE_SECONDS, xx=True, get=True)
    if not arguments:
        return
    with broker.holding(call):
        outcome = _run_job(runner, _bytes(arguments))
    commands = broker.redis.pipeline()
    commands.rpush(f"{call}:answer", outcome)
    commands.expire(f"{call}:answer", LEASE_SECONDS)
    commands.delete(call)
    commands.execute()


def _run_job(runner: LocalRunner, arguments: bytes) -> bytes:
    try:
        request_id, name, args, options = codec.decode(arguments)
        logs.request_id.set(request_id)
        if name.startswith("_"):
            raise LookupError
        return codec.encode(runner.run(getattr(EngineJobs, name), *args, **options))
    except SayableError as error:
        return codec.encode(error)
    except Exception:
        _log.exception("A job failed")
        return codec.encode(SayableError("A job failed in a worker, whose log has the same request id."))


def _bytes(reply: Any) -> bytes:
    return bytes(reply)
