"""The job runner interface, and its in-process implementation."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar

from app.core import metrics
from app.jobs import memory
from app.jobs.engine_jobs import EngineJobs
from app.jobs.pool import BoundedPool
from engine.api.scoring import timing

P = ParamSpec("P")
T = TypeVar("T")

_LARGE_JOB_SECONDS = 0.5


class JobRunner(ABC):
    @abstractmethod
    def run(self, job: Callable[Concatenate[EngineJobs, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        """Run a `Jobs` method and wait. Raises Busy if the queue is full, and Unavailable if it is down."""

    @abstractmethod
    def is_full(self) -> bool: ...

    @abstractmethod
    def can_work(self) -> bool:
        """Whether any worker is available."""


class LocalRunner(JobRunner):
    def __init__(self, jobs: EngineJobs, pool: BoundedPool) -> None:
        self.jobs, self.pool = jobs, pool

    def run(self, job: Callable[Concatenate[EngineJobs, P], T], /, *args: P.args, **options: P.kwargs) -> T:
        def measured() -> T:
            start = time.perf_counter()
            with timing() as stages:
                result = job(self.jobs, *args, **options)
            seconds = time.perf_counter() - start
            if seconds > _LARGE_JOB_SECONDS:
                memory.release()
            metrics.JOB_SECONDS.labels(job.__name__).observe(seconds)
            for name, spent in stages.items():
                metrics.STAGE_SECONDS.labels(name).inc(spent)
            return result

        with metrics.JOBS_UNDER_WAY.track_inprogress():
            return self.pool.run(measured)

    def is_full(self) -> bool:
        return self.pool.is_full

    def can_work(self) -> bool:
        return True
