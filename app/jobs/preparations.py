"""Background preparation of items, one at a time, paused while an attempt is being scored.

The queue is not persisted. An item is done when its cache file exists, so a restart finds what remains.
"""

import logging
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from threading import Condition, Thread
from typing import Literal

from app.core.errors import Unavailable
from app.jobs import memory
from app.jobs.item_cache import PreparedItemCache
from app.jobs.item_loader import PreparedItemLoader
from app.models.lessons import Item
from app.models.prompt import Prompt
from engine.errors import Refusal

_log = logging.getLogger(__name__)
_FAILED = "Something went wrong on the server. Tell your admin, who can read the cause in the log."
_YIELD_SECONDS = 0.1


@dataclass(frozen=True)
class PreparationState:
    stage: Literal["waiting", "working", "ready", "failed"]
    percent: int = 0
    message: str = ""


READY = PreparationState("ready", 100)


class PreparationQueue(ABC):
    @abstractmethod
    def ensure(self, prompt: Prompt) -> PreparationState:
        """Return the prompt's preparation state, queueing it unless it is ready or in progress."""

    def ensure_all(self, items: Iterable[Item]) -> dict[int, PreparationState]:
        """`ensure` for each item that has a reference, by its id."""
        return {item.id: self.ensure(item.prompt) for item in items if item.prompt.references}


class _Cancelled(Exception):
    """Aborts a preparation because the item has changed again or the server is stopping."""


@dataclass(frozen=True)
class PreparationWorker:
    items: PreparedItemLoader
    may_work: Callable[[], bool]

    def run(
        self, prompt: Prompt, is_wanted: Callable[[], bool], report: Callable[[PreparationState], object]
    ) -> PreparationState | None:
        """Prepare a prompt. Returns a failed state to cache until the item changes, or else None."""

        def progress(share: float) -> None:
            while is_wanted():
                if self.may_work():
                    report(PreparationState("working", min(99, round(100 * share))))
                    return
                time.sleep(_YIELD_SECONDS)
            raise _Cancelled

        try:
            progress(0)
            self.items.complete(prompt, progress)
        except (_Cancelled, Unavailable):
            pass
        except Refusal as refusal:
            return PreparationState("failed", message=refusal.message)
        except Exception:
            _log.exception("Item %s could not be prepared", prompt.item_id)
            return PreparationState("failed", message=_FAILED)
        finally:
            memory.release()
        return None


@dataclass
class _PreparationJob:
    prompt: Prompt
    state: PreparationState


class LocalPreparationQueue(PreparationQueue):
    def __init__(self, item_cache: PreparedItemCache, preparer: PreparationWorker) -> None:
        self._item_cache, self._preparer = item_cache, preparer
        self._jobs: dict[int | None, _PreparationJob] = {}
        """Jobs by item id, oldest first."""
        self._changed = Condition()
        self._closed = False
        self._thread = Thread(target=self._work, name="preparing", daemon=True)
        self._thread.start()

    def ensure(self, prompt: Prompt) -> PreparationState:
        with self._changed:
            job = self._jobs.get(prompt.item_id)
            if job and job.prompt == prompt:
                return job.state
            self._jobs.pop(prompt.item_id, None)
            if self._item_cache.has(prompt):
                return READY
            job = self._jobs[prompt.item_id] = _PreparationJob(prompt, PreparationState("waiting"))
            self._changed.notify()
            return job.state

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join()

    def _work(self) -> None:
        while job := self._next():
            self._run(job)

    def _next(self) -> _PreparationJob | None:
        with self._changed:
            while not self._closed:
                for job in self._jobs.values():
                    if job.state.stage == "waiting":
                        job.state = PreparationState("working")
                        return job
                self._changed.wait()
        return None

    def _run(self, job: _PreparationJob) -> None:
        def is_wanted() -> bool:
            return not self._closed and self._jobs.get(job.prompt.item_id) is job

        def report(state: PreparationState) -> None:
            job.state = state

        failure = self._preparer.run(job.prompt, is_wanted, report)
        with self._changed:
            if failure:
                report(failure)
            elif is_wanted():
                del self._jobs[job.prompt.item_id]
