"""`JobQueue`, through which every feature queues slow work, on one machine or on several."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any, Concatenate, ParamSpec, TypeAlias, TypeVar, cast

from sqlalchemy.orm import Session

from app.core import metrics
from app.core.database import after_commit
from app.core.prompt import Prompt
from app.jobs.callers import current_caller
from app.jobs.calls import EngineCall
from app.jobs.engine_jobs import EngineJobs
from app.jobs.fair_queue import Priority
from app.jobs.job_scope import NeedsLongTurn
from app.jobs.preparations import PreparationState
from app.models.lessons import Item

P = ParamSpec("P")
T = TypeVar("T")

BackgroundTask: TypeAlias = Callable[[Any], bool]
"""Takes the `AppContext`, does one small step that it finds in the database, and says if more remains."""


class JobQueue(ABC):
    """It persists nothing: the database and the file store say what remains to be done."""

    def run(self, job: Callable[Concatenate[EngineJobs, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        """Run a method of `EngineJobs` in the current caller's share, and wait. Never on the event loop.

        Raises `Busy` if the queue has no room for this caller, and `Unavailable` if nothing can score.
        """
        caller, call = current_caller(), EngineCall(job, args, options)
        if caller.is_background:
            return cast(T, self._execute(replace(call, priority=Priority.background), caller.owner))
        with self._place(caller.owner), metrics.JOBS_UNDER_WAY.track_inprogress():
            try:
                return cast(T, self._execute(call, caller.owner))
            except NeedsLongTurn:
                pass
            return cast(T, self._execute(replace(call, priority=Priority.long), caller.owner))

    def require_room(self) -> None:
        """Raise `Busy` if `run` would, so that a request can be refused before it stores anything."""
        with self._place(current_caller().owner):
            pass

    @abstractmethod
    def enqueue(self, task: BackgroundTask) -> None:
        """Have a task stepped until it is done, at times when nobody is waiting for a job."""

    def enqueue_after_commit(self, db: Session, task: BackgroundTask) -> None:
        after_commit(db, lambda: self.enqueue(task))

    @abstractmethod
    def prepare(self, prompt: Prompt) -> PreparationState:
        """Queue an item's full preparation unless it is ready or under way, and return its state."""

    def prepare_all(self, items: Iterable[Item]) -> dict[int, PreparationState]:
        """`prepare` for each item that has a reference, by its id."""
        return {item.id: self.prepare(item.prompt) for item in items if item.prompt.references}

    @abstractmethod
    def can_work(self) -> bool:
        """Whether anything can score."""

    @abstractmethod
    def _place(self, owner: str) -> AbstractContextManager[None]:
        """Hold a place in the queue, or raise `Busy`."""

    @abstractmethod
    def _execute(self, call: EngineCall, owner: str) -> Any: ...
