"""The scheduler, which hands the jobs of a fair queue to this machine's scorers."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from threading import Condition, Thread
from typing import Any

from app.core import metrics
from app.core.errors import NO_SCORING_MESSAGE, Unavailable
from app.jobs.calls import EngineCall, JobOutcome
from app.jobs.fair_queue import FairQueue, Priority, long_job_limit
from app.jobs.job_scope import JobCancelled
from app.jobs.scorers.base import JobInterrupted, JobScorer
from engine.api.scoring import Progress
from engine.errors import SayableError

_log = logging.getLogger(__name__)
_CHECK_SECONDS = 1.0
"""How often an idle scorer is checked for life."""
_RESTART_SECONDS = 5.0
"""The pause after a scorer has failed to start."""


@dataclass(eq=False)
class _QueuedJob:
    call: EngineCall
    owner: str
    progress: Progress | None
    future: Future[Any] = field(default_factory=Future)
    queued_at: float = field(default_factory=time.monotonic)


class Scheduler:
    """Runs jobs on scorers, with a thread for each.

    Owners take turns, and one scorer is kept for short jobs. A background job starts only while no other
    waits, and lends its scorer to any that does whenever it reports progress.
    """

    def __init__(self, scorers: Sequence[JobScorer]) -> None:
        self.size, self._scorers = len(scorers), scorers
        self._idle: set[JobScorer] = set()
        self._waiting: FairQueue[_QueuedJob] = FairQueue()
        self._running: set[_QueuedJob] = set()
        self._on_long_jobs: set[JobScorer] = set()
        self._failing: set[JobScorer] = set()
        self._changed = Condition()
        self._is_closed = False
        self._threads = [
            Thread(target=self._feed, args=(each,), name="scorer", daemon=True) for each in scorers
        ]
        for thread in self._threads:
            thread.start()

    def submit(self, call: EngineCall, owner: str, progress: Progress | None = None) -> Future[Any]:
        """Queue a call. `progress` hears a background job's share done, and may raise `JobCancelled`."""
        job = _QueuedJob(call, owner, progress)
        with self._changed:
            self._waiting.add(job, owner, call.priority)
            self._changed.notify_all()
            if not self.can_work():
                self._fail_waiting()
        return job.future

    def run(self, call: EngineCall, owner: str, progress: Progress | None = None) -> Any:
        """`submit`, and wait for the result. A job that has not begun is withdrawn if the wait is ended."""
        future = self.submit(call, owner, progress)
        try:
            while not future.done():
                with suppress(TimeoutError):  # Dramatiq's time limit cannot interrupt an endless wait.
                    future.exception(_CHECK_SECONDS)
            return future.result()
        finally:
            future.cancel()

    def can_work(self) -> bool:
        return not self._is_closed and len(self._failing) < self.size

    def is_idle(self) -> bool:
        """Whether nobody is waiting for a job."""
        with self._changed:
            return all(job.call.priority is Priority.background for job in (*self._running, *self._waiting))

    def close(self) -> None:
        """Fail the waiting jobs, cancel those that report progress, and let the others finish."""
        with self._changed:
            self._is_closed = True
            self._fail_waiting()
            self._changed.notify_all()
        for thread in self._threads:
            thread.join()

    def _feed(self, scorer: JobScorer) -> None:
        while not self._is_closed:
            if not scorer.is_alive():
                self._replace(scorer)
                continue
            with self._changed:
                # The first idle scorer gets the job, as its voice and its items are likeliest to be loaded.
                self._idle.add(scorer)
                is_first = scorer is min(self._idle, key=self._scorers.index)
                job = self._take(scorer) if is_first else None
                if job:
                    self._leave_idle(scorer)
                elif not self._is_closed:
                    self._changed.wait(_CHECK_SECONDS)
            if job:
                self._run(scorer, job)
                del job  # Its audio must not wait here for the next job.
                with self._changed:
                    self._on_long_jobs.discard(scorer)
                    self._changed.notify_all()

    def _leave_idle(self, scorer: JobScorer) -> None:
        with self._changed:
            self._idle.discard(scorer)
            self._changed.notify_all()

    def _take(self, scorer: JobScorer, *, background: bool = True) -> _QueuedJob | None:
        # While short jobs wait, long ones get half of the scorers, so that neither kind starves.
        most = max(self.size // 2, 1) if self._waiting.has(Priority.short) else long_job_limit(self.size)
        may_be_long = len(self._on_long_jobs - {scorer}) < most
        job = self._waiting.take((Priority.short, Priority.long) if may_be_long else (Priority.short,))
        if job is None and may_be_long and background:
            job = self._waiting.take((Priority.background,))
        if job:
            self._running.add(job)
            if job.call.priority is not Priority.short:
                self._on_long_jobs.add(scorer)
        return job

    def _run(self, scorer: JobScorer, job: _QueuedJob) -> None:
        outcome = None
        error: Exception | None = None
        is_wanted = job.future.running() or job.future.set_running_or_notify_cancel()
        try:
            if is_wanted:
                metrics.WAIT_SECONDS.labels(job.call.priority).observe(time.monotonic() - job.queued_at)
                outcome = scorer.run(job.call, partial(self._between_steps, scorer, job))
                _record(job.call, outcome)
                error = outcome.failure.error() if outcome.failure else None
        except JobInterrupted:
            with self._changed:
                self._waiting.add(job, job.owner, job.call.priority)
                self._running.remove(job)
                self._changed.notify_all()
                if not self.can_work():
                    self._fail_waiting()
            return
        except Exception as raised:
            error = raised
        with self._changed:
            self._running.remove(job)
        if error:
            job.future.set_exception(error)
        elif outcome:
            job.future.set_result(outcome.result)

    def _between_steps(self, scorer: JobScorer, paused: _QueuedJob, share: float) -> None:
        if paused.progress:
            paused.progress(share)
        while scorer.is_alive():
            with self._changed:
                if self._is_closed:
                    raise JobCancelled
                # An idle scorer takes the short jobs.
                is_needed = not self._idle or self._waiting.has(Priority.long)
                urgent = self._take(scorer, background=False) if is_needed else None
            if urgent is None:
                return
            self._run(scorer, urgent)

    def _replace(self, scorer: JobScorer) -> None:
        self._leave_idle(scorer)
        _log.warning("A scoring process has ended, and is being replaced")
        try:
            scorer.restart()
        except SayableError as error:
            _log.error("%s", error)
            with self._changed:
                self._failing.add(scorer)
                if not self.can_work():
                    self._fail_waiting()
                self._changed.wait_for(lambda: self._is_closed, _RESTART_SECONDS)
        else:
            self._failing.discard(scorer)

    def _fail_waiting(self) -> None:
        while job := self._waiting.take(tuple(Priority)):
            if job.future.running() or job.future.set_running_or_notify_cancel():
                job.future.set_exception(Unavailable(NO_SCORING_MESSAGE))


def _record(call: EngineCall, outcome: JobOutcome) -> None:
    if outcome.failure is None:
        metrics.JOB_SECONDS.labels(call.job.__name__).observe(outcome.seconds)
    for name, seconds in outcome.stages.items():
        metrics.STAGE_SECONDS.labels(name).inc(seconds)
    for fault in outcome.decoder_faults:
        metrics.DECODER_FAULTS.labels(fault).inc()
