"""The job queue of a single machine."""

import logging
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from threading import Condition, Lock, Thread
from typing import Any

from app.core.errors import Busy
from app.core.prompt import Prompt
from app.jobs import preparations
from app.jobs.callers import Caller, calling_as
from app.jobs.calls import EngineCall
from app.jobs.fair_queue import admits
from app.jobs.item_cache import PreparedItemCache
from app.jobs.job_queue import BackgroundTask, JobQueue
from app.jobs.job_scope import JobCancelled
from app.jobs.preparations import READY, WAITING, PreparationState
from app.jobs.scorers.scheduler import Scheduler

_log = logging.getLogger(__name__)
_YIELD_SECONDS = 0.2


@dataclass
class _Preparation:
    prompt: Prompt
    state: PreparationState = WAITING


class LocalJobQueue(JobQueue):
    """Engine jobs run on the scheduler's scorers. Tasks mostly wait for the database, and share a thread."""

    def __init__(self, scheduler: Scheduler, item_cache: PreparedItemCache, capacity: int) -> None:
        self._scheduler, self._item_cache, self._capacity = scheduler, item_cache, capacity
        self._lock = Lock()
        self._places: Counter[str] = Counter()
        self._preparations: dict[int | None, _Preparation] = {}
        self._tasks_changed = Condition()
        self._due: list[BackgroundTask] = []
        self._is_stepping = self._is_closed = False

    @contextmanager
    def running(self, ctx: object) -> Iterator[None]:
        """Step the tasks, with `ctx` as their argument. On exit, only the current step is finished."""
        thread = Thread(target=self._step_tasks, args=(ctx,), name="tasks", daemon=True)
        thread.start()
        try:
            yield
        finally:
            with self._tasks_changed:
                self._is_closed = True
                self._tasks_changed.notify_all()
            thread.join()

    def enqueue(self, task: BackgroundTask) -> None:
        with self._tasks_changed:
            if task not in self._due:
                self._due.append(task)
            self._tasks_changed.notify_all()

    def wait(self) -> None:
        """Block until no task has work left."""
        with self._tasks_changed:
            self._tasks_changed.wait_for(lambda: self._is_closed or not (self._due or self._is_stepping))

    def prepare(self, prompt: Prompt) -> PreparationState:
        with self._lock:
            known = self._preparations.get(prompt.item_id)
            if known and known.prompt == prompt:
                return known.state
            self._preparations.pop(prompt.item_id, None)
            if self._item_cache.has(prompt):
                return READY
            new = self._preparations[prompt.item_id] = _Preparation(prompt)
        call = preparations.preparation_call(prompt)
        future = self._scheduler.submit(call, preparations.OWNER, partial(self._note_progress, new))
        future.add_done_callback(partial(self._note_end, new))
        return WAITING

    def can_work(self) -> bool:
        return self._scheduler.can_work()

    @contextmanager
    def _place(self, owner: str) -> Iterator[None]:
        with self._lock:
            places = self._places + Counter([owner])
            if not admits(
                own=places[owner], total=places.total(), owners=len(places), capacity=self._capacity
            ):
                raise Busy
            self._places = places
        try:
            yield
        finally:
            with self._lock:
                self._places -= Counter([owner])

    def _execute(self, call: EngineCall, owner: str) -> Any:
        return self._scheduler.run(call, owner)

    def _note_progress(self, preparation: _Preparation, share: float) -> None:
        if self._is_closed or self._preparations.get(preparation.prompt.item_id) is not preparation:
            raise JobCancelled
        preparation.state = PreparationState.working(share)

    def _note_end(self, preparation: _Preparation, future: Future[None]) -> None:
        prompt = preparation.prompt
        if failed := preparations.failed_state(prompt, future.exception()):
            preparation.state = failed
            return
        with self._lock:
            if self._preparations.get(prompt.item_id) is preparation:
                del self._preparations[prompt.item_id]

    def _step_tasks(self, ctx: object) -> None:
        with calling_as(Caller(is_background=True)):
            while task := self._next_task():
                try:
                    if task(ctx):
                        self.enqueue(task)
                except Exception:
                    _log.exception("Background work failed")

    def _next_task(self) -> BackgroundTask | None:
        with self._tasks_changed:
            self._is_stepping = False
            self._tasks_changed.notify_all()
            while not self._is_closed:
                if self._due and self._scheduler.is_idle():
                    self._is_stepping = True
                    return self._due.pop(0)
                self._tasks_changed.wait(_YIELD_SECONDS if self._due else None)
        return None
