"""The scorer interface, and the scorer that runs in the caller's own process."""

from abc import ABC, abstractmethod

from app.jobs.calls import EngineCall, JobOutcome, execute
from app.jobs.engine_jobs import EngineJobs
from engine.api.scoring import Progress


class JobInterrupted(Exception):
    """The scorer died through no fault of this job, which can run again."""


class JobScorer(ABC):
    """Used by one thread. `progress` may call `run` again, which pauses the first job for the second."""

    @abstractmethod
    def run(self, call: EngineCall, progress: Progress) -> JobOutcome:
        """Run a job to its end. Raises `ScoringCrashed` or `JobInterrupted` if the scorer dies."""

    @abstractmethod
    def is_alive(self) -> bool: ...

    @abstractmethod
    def restart(self) -> None:
        """Replace a dead scorer, and wait until it is warm. Raises `SayableError`."""


class InProcessScorer(JobScorer):
    """For commands that already hold the models, and serve nobody."""

    def __init__(self, jobs: EngineJobs) -> None:
        self._jobs = jobs

    def run(self, call: EngineCall, progress: Progress) -> JobOutcome:
        return execute(self._jobs, call, progress)

    def is_alive(self) -> bool:
        return True

    def restart(self) -> None:
        """It cannot die alone."""
