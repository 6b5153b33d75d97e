"""A bounded pool for slow work."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import BoundedSemaphore
from typing import TypeVar

from app.errors import Busy

T = TypeVar("T")


class Pool:
    """Runs `workers` jobs at once, lets `queue` more wait, and refuses the rest."""

    def __init__(self, name: str, *, workers: int, queue: int) -> None:
        self.capacity = workers + queue
        self._places = BoundedSemaphore(self.capacity)
        self._executor = ThreadPoolExecutor(workers, thread_name_prefix=name)

    def run(self, job: Callable[[], T]) -> T:
        """Wait for the job's result. Call this from a request's thread, never from the event loop."""
        if not self._places.acquire(blocking=False):
            raise Busy
        try:
            return self._executor.submit(job).result()
        finally:
            self._places.release()

    def close(self) -> None:
        self._executor.shutdown(cancel_futures=True)
