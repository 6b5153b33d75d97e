"""Each owner's share of the cluster's queue."""

import secrets
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from threading import Condition, Lock

from redis import RedisError

from app.core.errors import Busy
from app.jobs.cluster.broker import HEARTBEAT_SECONDS, RedisLink
from app.jobs.fair_queue import admits


class SharedPlaces:
    """Admission, counted for all web processes in sorted sets. A dead process's places expire."""

    def __init__(self, link: RedisLink, capacity: int) -> None:
        self._link, self._capacity = link, capacity
        self._held: dict[str, str] = {}
        """This process's places, each with its owner."""
        self._lock = Lock()

    @contextmanager
    def holding(self, owner: str) -> Iterator[None]:
        """Hold a place. Raises `Busy` or RedisError."""
        place, moment, commands = secrets.token_hex(8), self._link.clock(), self._link.redis.pipeline()
        for key, member in self._entries(place, owner):
            commands.zremrangebyscore(key, "-inf", moment)
            commands.zadd(key, {member: moment + HEARTBEAT_SECONDS})
            commands.expire(key, HEARTBEAT_SECONDS)
            commands.zcard(key)
        try:
            own, total, owners = commands.execute()[3::4]
            if not admits(own=own, total=total, owners=owners, capacity=self._capacity):
                raise Busy
            with self._lock:
                self._held[place] = owner
            yield
        finally:
            with self._lock:
                self._held.pop(place, None)
            with suppress(RedisError):
                self._release(place, owner)

    def renew(self) -> None:
        """Keep this process's places. Raises RedisError."""
        with self._lock:
            held = list(self._held.items())
        if not held:
            return
        until, commands = self._link.clock() + HEARTBEAT_SECONDS, self._link.redis.pipeline()
        for place, owner in held:
            for key, member in self._entries(place, owner):
                commands.zadd(key, {member: until}, xx=True)
                commands.expire(key, HEARTBEAT_SECONDS)
        commands.execute()

    def _release(self, place: str, owner: str) -> None:
        (own, _), (everyone, _), (owners, _) = self._entries(place, owner)
        commands = self._link.redis.pipeline()
        commands.zrem(own, place)
        commands.zrem(everyone, place)
        commands.zcard(own)
        if not commands.execute()[-1]:
            self._link.redis.zrem(owners, owner)

    def _entries(self, place: str, owner: str) -> list[tuple[str, str]]:
        key = self._link.key
        return [(key("places", owner), place), (key("places"), place), (key("owners"), owner)]


class LaneLimiter:
    """Holds back a lane's messages beyond a few, so that lanes take turns in Dramatiq's FIFO queues."""

    def __init__(self) -> None:
        self._sent: Counter[Hashable] = Counter()
        self._changed = Condition()

    @contextmanager
    def turn(self, lane: Hashable, *, most: int, timeout: float) -> Iterator[None]:
        """Wait until this process has fewer than `most` of the lane's messages out. Raises `Busy`."""
        with self._changed:
            if not self._changed.wait_for(lambda: self._sent[lane] < most, timeout):
                raise Busy
            self._sent[lane] += 1
        try:
            yield
        finally:
            with self._changed:
                self._sent -= Counter([lane])
                self._changed.notify_all()
