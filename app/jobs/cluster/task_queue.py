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


def _name(task: Callable[[AppContext], bool]) -> str:
    return f"{task.__module__}.{task.__name__}"


class RemoteTaskQueue(TaskQueue[AppContext]):
    """Sends task names to the workers."""

    def __init__(self, broker: RedisLink) -> None:
        self._broker = broker

    def enqueue(self, task: Callable[[AppContext], bool]) -> None:
        with suppress(RedisError):  # The hourly run will pick up the work.
            self._broker.send(QUEUE, _name(task))


class WorkerTaskQueue(LocalTaskQueue[AppContext]):
    """A worker's task queue, which holds a Redis lease on each task while it runs."""

    def __init__(
        self, broker: RedisLink, may_work: Callable[[], bool], tasks: Iterable[Callable[[AppContext], bool]]
    ) -> None:
        super().__init__(may_work)
        self._by_name = {_name(task): task for task in tasks}
        self._broker = broker

    def enqueue_by_name(self, name: str) -> None:
        # Another release may have queued a name that this one lacks. The hourly round does that work.
        if task := self._by_name.get(name):
            self.enqueue(task)

    def _run_step(self, task: Callable[[AppContext], bool], subject: AppContext) -> bool:
        key = self._broker.key("step", _name(task))
        try:
            is_mine = self._broker.redis.set(key, "", ex=LEASE_SECONDS, nx=True)
        except RedisError:
            is_mine = False
        if not is_mine:
            time.sleep(_PAUSE_SECONDS)
            return True
        try:
            with self._broker.holding(key):
                return task(subject)
        finally:
            with suppress(RedisError):
                self._broker.redis.delete(key)
