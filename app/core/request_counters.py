"""Fixed-window counts of requests by the minute, which cost no write to the database."""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from threading import Lock

from cachetools import TTLCache
from redis import Redis, RedisError

_WINDOW_SECONDS = 60
_MOST_NAMES = 100_000


class RequestCounter(ABC):
    @abstractmethod
    def add(self, name: str) -> tuple[int, int]:
        """Count a request. Returns the count in this window, and the seconds until the window ends."""


@dataclass
class _CountedMinute:
    ends_at: float
    count: int = 0


class MemoryRequestCounter(RequestCounter):
    def __init__(self) -> None:
        self._windows: TTLCache[str, _CountedMinute] = TTLCache(_MOST_NAMES, _WINDOW_SECONDS)
        self._lock = Lock()

    def add(self, name: str) -> tuple[int, int]:
        with self._lock:
            if (window := self._windows.get(name)) is None:
                window = self._windows[name] = _CountedMinute(time.monotonic() + _WINDOW_SECONDS)
            window.count += 1
            return window.count, max(math.ceil(window.ends_at - time.monotonic()), 1)


class RedisRequestCounter(RequestCounter):
    """Shared by all web processes. While Redis is down, nothing is counted."""

    def __init__(self, redis: Redis, prefix: str) -> None:
        self._redis, self._prefix = redis, prefix

    def add(self, name: str) -> tuple[int, int]:
        key, commands = f"{self._prefix}:{name}", self._redis.pipeline()
        commands.set(key, 0, ex=_WINDOW_SECONDS, nx=True)
        commands.incr(key)
        commands.ttl(key)
        try:
            _, count, seconds = commands.execute()
        except RedisError:
            return 0, _WINDOW_SECONDS
        return count, max(seconds, 1)
