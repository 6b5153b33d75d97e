"""Distributed background tasks: web processes enqueue, and a Redis lock picks one worker per task."""

import time
from collections.abc import Callable, Iterable
from contextlib import suppress

from redis import RedisError

from app.jobs.cluster.broker import LEASE_SECONDS, RedisLink
from app.jobs.context import AppContext
from app.jobs.task_queue import LocalTaskQueue, TaskQueue

QUEUE = "chores"

_PAUSE_SECONDS = 1


def _name(step: Callable[[AppContext], bool]) -> str:
    return f"{step.__module__}.{step.__name__}"


class RemoteTaskQueue(TaskQueue[AppContext]):
    """Sends task names to the workers."""

    def __init__(self, link: RedisLink) -> None:
        self._link = link

    def enqueue(self, step: Callable[[AppContext], bool]) -> None:
        with suppress(RedisError):  # The hourly run will pick up the work.
            self._link.send(QUEUE, _name(step))


class WorkerTaskQueue(LocalTaskQueue[AppContext]):
    """A worker's task queue, which holds a Redis lease on each task while it runs."""

    def __init__(
        self, link: RedisLink, may_work: Callable[[], bool], steps: Iterable[Callable[[AppContext], bool]]
    ) -> None:
        super().__init__(may_work)
        self._by_name = {_name(step): step for step in steps}
        self._link = link

    def enqueue_by_name(self, name: str) -> None:
        # Another release may have queued a name that this one lacks. The hourly round does that work.
        if step := self._by_name.get(name):
            self.enqueue(step)

    def _run_step(self, step: Callable[[AppContext], bool], subject: AppContext) -> bool:
        key = self._link.key("step", _name(step))
        try:
            is_mine = self._link.redis.set(key, "", ex=LEASE_SECONDS, nx=True)
        except RedisError:
            is_mine = False
        if not is_mine:
            time.sleep(_PAUSE_SECONDS)
            return True
        try:
            with self._link.holding(key):
                return step(subject)
        finally:
            with suppress(RedisError):
                self._link.redis.delete(key)
