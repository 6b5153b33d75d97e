"""The queue in front of the engine's jobs."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from app.operations import metrics
from app.scoring.jobs import Jobs
from app.scoring.pool import Pool
from engine.stopwatch import timing

P = ParamSpec("P")
T = TypeVar("T")


class Runner(ABC):
    @abstractmethod
    def run(self, job: Callable[Concatenate[Jobs, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        """Wait for a method of `Jobs`. Raises Busy where the queue is full, or else Unavailable."""

    @abstractmethod
    def is_full(self) -> bool: ...

    @abstractmethod
    def can_work(self) -> bool:
        """Whether anything is there to take a job."""


class LocalRunner(Runner):
    def __init__(self, jobs: Jobs, pool: Pool) -> None:
        self.jobs, self.pool = jobs, pool

    def run(self, job: Callable[Concatenate[Jobs, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        def measured() -> T:
            with metrics.JOB_SECONDS.labels(job.__name__).time(), timing() as stages:
                result = job(self.jobs, *args, **options)
            for name, seconds in stages.items():
                metrics.STAGE_SECONDS.labels(name).inc(seconds)
            return result

        with metrics.JOBS_UNDER_WAY.track_inprogress():
            return self.pool.run(measured)

    def is_full(self) -> bool:
        return self.pool.is_full

    def can_work(self) -> bool:
        return True
