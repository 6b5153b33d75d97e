"""Prepares items in the background, one at a time.

The queue is not stored. An item is done when its file exists, so a restart finds again what is left to do.
"""

import logging
from collections.abc import Iterable
from dataclasses import dataclass
from threading import Condition, Thread
from typing import Literal

from app.lessons.models import Item
from app.lessons.prompt import Prompt
from app.references.prepared_items import PreparedItems
from engine.errors import Refusal

_log = logging.getLogger(__name__)
_FAILED = "Something went wrong on the server. Tell your admin, who can read the cause in the log."


@dataclass(frozen=True)
class State:
    stage: Literal["waiting", "working", "ready", "failed"]
    percent: int = 0
    message: str = ""


@dataclass
class _Job:
    prompt: Prompt
    state: State


class _Unwanted(Exception):
    """The item has changed again, or the server is stopping."""


class Preparations:
    def __init__(self, items: PreparedItems) -> None:
        self._items = items
        self._jobs: dict[int | None, _Job] = {}
        """By item, oldest first. A failed job stays, so that it is not tried again until the item changes."""
        self._changed = Condition()
        self._closed = False
        self._thread = Thread(target=self._work, name="preparing", daemon=True)
        self._thread.start()

    def ensure(self, prompt: Prompt) -> State:
        """How far an item's present prompt is. If nothing is under way for it, it joins the queue."""
        with self._changed:
            job = self._jobs.get(prompt.item_id)
            if job and job.prompt == prompt:
                return job.state
            self._jobs.pop(prompt.item_id, None)
            if self._items.is_ready(prompt):
                return State("ready", 100)
            job = self._jobs[prompt.item_id] = _Job(prompt, State("waiting"))
            self._changed.notify()
            return job.state

    def ensure_all(self, items: Iterable[Item]) -> dict[int, State]:
        """`ensure` for each item that has a reference, by its id."""
        return {item.id: self.ensure(item.prompt) for item in items if item.prompt.references}

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()
        self._thread.join()

    def _work(self) -> None:
        while job := self._next():
            try:
                self._run(job)
            except _Unwanted:
                continue
            except Refusal as refusal:
                job.state = State("failed", message=refusal.message)
            except Exception:
                _log.exception("Item %s could not be prepared", job.prompt.item_id)
                job.state = State("failed", message=_FAILED)

    def _next(self) -> _Job | None:
        with self._changed:
            while not self._closed:
                for job in self._jobs.values():
                    if job.state.stage == "waiting":
                        job.state = State("working")
                        return job
                self._changed.wait()
        return None

    def _run(self, job: _Job) -> None:
        def is_wanted() -> bool:
            return not self._closed and self._jobs.get(job.prompt.item_id) is job

        def progress(share: float) -> None:
            if not is_wanted():
                raise _Unwanted
            job.state = State("working", min(99, round(100 * share)))

        self._items.complete(job.prompt, progress)
        with self._changed:
            if is_wanted():
                del self._jobs[job.prompt.item_id]
