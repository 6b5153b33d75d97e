"""Background steps on several machines: a web process asks, and one worker at a time takes each step."""

import time
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from app import chores
from app.background import Background, Waker
from app.cluster.link import LEASE_SECONDS, Link
from app.school import School

QUEUE = "chores"

_PAUSE_SECONDS = 1


def _name(step: Callable[[School], bool]) -> str:
    return f"{step.__module__}.{step.__name__}"


class RemoteWaker(Waker[School]):
    def __init__(self, link: Link) -> None:
        self._link = link

    def wake(self, step: Callable[[School], bool]) -> None:
        with suppress(RedisError):  # The hourly round makes up for it.
            self._link.send(QUEUE, _name(step))


class SharedBackground(Background[School]):
    def __init__(self, link: Link, may_work: Callable[[], bool]) -> None:
        super().__init__(may_work)
        self._link = link

    def wake_by_name(self, name: str) -> None:
        self.wake({_name(step): step for step in chores.HOURLY}[name])

    def _take(self, step: Callable[[School], bool], subject: School) -> bool:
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
