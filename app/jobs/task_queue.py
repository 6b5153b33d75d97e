"""Low-priority background tasks, run in small steps while the scoring pool is idle.

The queue is not persisted. Each task finds its work in the database, so a restart loses nothing.
"""

import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Condition, Thread
from typing import Generic, TypeVar

from sqlalchemy.orm import Session

from app.core.database import after_commit

_log = logging.getLogger(__name__)
_YIELD_SECONDS = 0.2

T = TypeVar("T")


class TaskQueue(ABC, Generic[T]):
    """Schedules background tasks. A task does one small step and returns whether more work remains."""

    @abstractmethod
    def enqueue(self, task: Callable[[T], bool]) -> None: ...

    def enqueue_after_commit(self, db: Session, task: Callable[[T], bool]) -> None:
        """Schedule a task once this transaction has committed."""
        after_commit(db, lambda: self.enqueue(task))


class LocalTaskQueue(TaskQueue[T]):
    """Runs tasks round-robin on one thread of this process."""

    def __init__(self, may_work: Callable[[], bool], *, repeat_seconds: float = 3600) -> None:
        self._may_work = may_work
        self._due: list[Callable[[T], bool]] = []
        self._repeated: list[Callable[[T], bool]] = []
        self._repeat_seconds = repeat_seconds
        self._next_round = time.monotonic() + repeat_seconds
        self._changed = Condition()
        self._is_working = False
        self._is_closed = False

    @contextmanager
    def running(self, subject: T) -> Iterator[None]:
        """Run tasks with `subject` as their argument. On exit, only the current step is finished."""
        thread = Thread(target=self._work, args=(subject,), name="background", daemon=True)
        thread.start()
        try:
            yield
        finally:
            with self._changed:
                self._is_closed = True
                self._changed.notify_all()
            thread.join()

    def enqueue(self, task: Callable[[T], bool]) -> None:
        with self._changed:
            if task not in self._due:
                self._due.append(task)
            self._changed.notify_all()

    def schedule_periodic(self, task: Callable[[T], bool]) -> None:
        """Schedule a task now and every `repeat_seconds`, which also retries it after a failure."""
        self._repeated.append(task)
        self.enqueue(task)

    def wait(self) -> None:
        """Block until no task has work left."""
        with self._changed:
            self._changed.wait_for(lambda: self._is_closed or not (self._due or self._is_working))

    def _work(self, subject: T) -> None:
        while task := self._next():
            try:
                if self._run_step(task, subject):
                    self.enqueue(task)
            except Exception:
                _log.exception("Background work failed")

    def _run_step(self, task: Callable[[T], bool], subject: T) -> bool:
        return task(subject)

    def _next(self) -> Callable[[T], bool] | None:
        with self._changed:
            self._is_working = False
            self._changed.notify_all()
            while not self._is_closed:
                if time.monotonic() >= self._next_round:
                    self._next_round = time.monotonic() + self._repeat_seconds
                    self._due += [task for task in self._repeated if task not in self._due]
                if self._due and self._may_work():
                    self._is_working = True
                    return self._due.pop(0)
                self._changed.wait(_YIELD_SECONDS if self._due else self._next_round - time.monotonic())
        return None
