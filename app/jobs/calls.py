"""A call of an engine job, and its outcome, in forms that can cross processes."""

import logging
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from app.core import logs
from app.core.errors import NotFound, ScoringCrashed, Unavailable
from app.core.storage import StoreFailure
from app.jobs.engine_jobs import EngineJobs
from app.jobs.fair_queue import Priority
from app.jobs.job_scope import SHORT_AUDIO_SECONDS, JobCancelled, JobScope, NeedsLongTurn, job_scope
from engine.api.memory import release_memory
from engine.api.scoring import Progress, timing
from engine.api.synthesis import LOADED_VOICE
from engine.errors import Refusal, SayableError
from engine.result import Status

_log = logging.getLogger(__name__)
_LARGE_JOB_SECONDS = 0.5
_ERRORS: tuple[type[SayableError], ...] = (
    StoreFailure,
    Unavailable,
    NotFound,
    ScoringCrashed,
    NeedsLongTurn,
    JobCancelled,
    SayableError,
)
"""The errors that callers tell apart, beside `Refusal`. A subclass is sent as the first that matches."""


@dataclass(frozen=True)
class EngineCall:
    """A method of `EngineJobs` with its arguments."""

    job: Callable[..., Any]
    args: tuple[Any, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    priority: Priority = Priority.short
    request_id: str | None = field(default_factory=logs.request_id.get)


@dataclass(frozen=True)
class JobFailure:
    """An error as plain data."""

    kind: str
    message: str
    status: Status | None = None

    @classmethod
    def of(cls, error: Exception) -> Self:
        """Describe an error. An unexpected one is logged here, as its text may quote a learner."""
        if isinstance(error, Refusal):
            return cls("Refusal", error.message, error.status)
        for kind in _ERRORS:
            if isinstance(error, kind):
                return cls(kind.__name__, error.cause if isinstance(error, StoreFailure) else str(error))
        _log.error("A job failed", exc_info=error)
        return cls("SayableError", "A job failed. Its cause is logged under the same request id.")

    def error(self) -> SayableError:
        if self.status:
            return Refusal(self.status, self.message)
        return next((kind for kind in _ERRORS if kind.__name__ == self.kind), SayableError)(self.message)


@dataclass(frozen=True)
class JobOutcome:
    """A job's result or failure, with its measurements in seconds."""

    result: Any
    failure: JobFailure | None
    seconds: float
    stages: dict[str, float]
    decoder_faults: list[str]


def execute(jobs: EngineJobs, call: EngineCall, report: Progress) -> JobOutcome:
    """Run a call in this thread."""
    scope = JobScope(SHORT_AUDIO_SECONDS if call.priority is Priority.short else math.inf, report)
    result, failure, start = None, None, time.perf_counter()
    if call.priority is Priority.long:
        LOADED_VOICE.unload()  # The server's peak memory has room for a long job or an idle voice.
    token = logs.request_id.set(call.request_id)
    with timing() as stages, job_scope(scope):
        try:
            result = call.job(jobs, *call.args, **call.options)
        except Exception as error:
            failure = JobFailure.of(error)
    logs.request_id.reset(token)
    seconds = time.perf_counter() - start
    if seconds > _LARGE_JOB_SECONDS:
        release_memory()
    return JobOutcome(result, failure, seconds, dict(stages), scope.decoder_faults)
