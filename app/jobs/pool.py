"""A thread pool with a bounded queue."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from threading import Lock
from typing import TypeVar

from app.core.errors import Busy

T = TypeVar("T")


class BoundedPool:
    """Runs `workers` jobs at once, lets `queue` more wait, and refuses the rest."""

    def __init__(self, name: str, *, workers: int, queue: int) -> None:
        self._capacity = workers + queue
        self._taken = 0
        self._lock = Lock()
        self._executor = ThreadPoolExecutor(workers, thread_name_prefix=name)

    @property
    def is_idle(self) -> bool:
        return self._taken == 0

    @property
    def is_full(self) -> bool:
        return self._taken == self._capacity

    def run(self, job: Callable[[], T]) -> T:
        """Wait for the job's result. Call this from a request's thread, never from the event loop."""
        with self._lock:
            if self.is_full:
                raise Busy
            self._taken += 1
        try:
            return self._executor.submit(copy_context().run, job).result()
        finally:
            with self._lock:
                self._taken -= 1

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)
