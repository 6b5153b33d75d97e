"""The queueing rules: who is admitted, and whose job is next. Nothing here locks or waits."""

from collections import deque
from collections.abc import Collection, Iterator
from enum import StrEnum
from typing import Generic, TypeVar

T = TypeVar("T")

OVERBOOKING = 2
"""How many times its capacity the queue can hold, once owners below their share are let into a full one."""


class Priority(StrEnum):
    short = "short"
    """Someone waits for it, and it takes a second or two at most."""
    long = "long"
    """Someone waits for it, but it would hold up short jobs."""
    background = "background"
    """Nobody waits for it."""


def admits(*, own: int, total: int, owners: int, capacity: int) -> bool:
    """Whether a job may join the queue. The counts of jobs and of their owners include it.

    One owner may fill an empty queue. A full one still takes jobs from those within an equal share.
    """
    return total <= capacity or (own * owners <= capacity and total <= OVERBOOKING * capacity)


def long_job_limit(processes: int) -> int:
    """How many long and background jobs may run at once. One process is kept for short jobs."""
    return max(processes - 1, 1)


class FairQueue(Generic[T]):
    """Round-robin over lanes, one for each owner and priority. Each lane is first in, first out."""

    def __init__(self) -> None:
        self._lanes: dict[tuple[str, Priority], deque[T]] = {}

    def __iter__(self) -> Iterator[T]:
        return (job for lane in self._lanes.values() for job in lane)

    def add(self, job: T, owner: str, priority: Priority) -> None:
        self._lanes.setdefault((owner, priority), deque()).append(job)

    def has(self, priority: Priority) -> bool:
        return any(each is priority for _, each in self._lanes)

    def take(self, priorities: Collection[Priority]) -> T | None:
        """Remove the next job that has one of these priorities, and send its lane to the back."""
        key = next((key for key in self._lanes if key[1] in priorities), None)
        if key is None:
            return None
        lane = self._lanes.pop(key)
        job = lane.popleft()
        if lane:
            self._lanes[key] = lane
        return job
