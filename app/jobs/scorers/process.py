"""The parent's handle on a scoring process. `child` describes their protocol."""

import logging
import os
import pickle
import signal
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, suppress
from threading import Timer

from app.core import metrics
from app.core.errors import ScoringCrashed
from app.jobs.calls import EngineCall, JobOutcome
from app.jobs.engine_jobs import EngineJobs
from app.jobs.fair_queue import Priority
from app.jobs.job_scope import JobCancelled
from app.jobs.scorers.base import JobInterrupted, JobScorer
from app.jobs.scorers.child import ScorerSetup, send
from engine.api.scoring import Progress
from engine.errors import SayableError

TIME_LIMITS = {Priority.short: 300.0, Priority.long: 1800.0, Priority.background: 1800.0}
"""Seconds of silence after which a scoring process is presumed to hang: many times what a job takes."""

_COMMAND = (sys.executable, "-P", "-c", "from app.jobs.scorers import child; child.main()")
_NOT_STARTED = "A scoring process ended as it started, perhaps for lack of memory."

_log = logging.getLogger(__name__)


@contextmanager
def start_scoring_processes(setup: ScorerSetup) -> Iterator[list["ScoringProcess"]]:
    """Start `settings.workers` processes and wait until all are warm. Raises `SayableError`."""
    with ExitStack() as stack:
        processes = [
            stack.enter_context(closing(ScoringProcess(setup))) for _ in range(setup.settings.workers)
        ]
        # After an install the first compiles the kernels, and the others read them from Numba's cache.
        processes[0].warm_up()
        with ThreadPoolExecutor(len(processes)) as threads:
            list(threads.map(ScoringProcess.warm_up, processes[1:]))
        yield processes


class ScoringProcess(JobScorer):
    def __init__(self, setup: ScorerSetup) -> None:
        self._setup = setup
        self._launch()

    @property
    def pid(self) -> int:
        return self._process.pid

    def warm_up(self) -> None:
        """Wait for the models to load, and have the process score a reading. Raises `SayableError`."""
        try:
            loaded = self._receive(TIME_LIMITS[Priority.long])
            if isinstance(loaded, JobOutcome) and loaded.failure:
                self.close()
                raise loaded.failure.error()
            warmed = self.run(EngineCall(EngineJobs.warm_up, priority=Priority.long), lambda _: None)
        except (ScoringCrashed, JobInterrupted):
            raise SayableError(_NOT_STARTED) from None
        if warmed.failure:
            _log.warning("The first attempts will be slow, as the warm-up failed: %s", warmed.failure.message)

    def run(self, call: EngineCall, progress: Progress) -> JobOutcome:
        self._send(call)
        while not isinstance(message := self._receive(TIME_LIMITS[call.priority]), JobOutcome):
            try:
                progress(message)
            except JobCancelled:
                self._send(False)
            else:
                self._send(True)
        return message

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def restart(self) -> None:
        self.close()
        try:
            self._launch()
        except OSError as error:
            raise SayableError(f"A scoring process could not be started: {error.strerror}.") from None
        self.warm_up()

    def close(self) -> None:
        if not self._answers.closed:
            self._kill()
            self._process.wait()
            self._answers.close()
            with suppress(OSError):
                self._requests.close()

    def _launch(self) -> None:
        # In a group of its own, so that its decoder and its voices can be ended with it.
        self._process = subprocess.Popen(
            _COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
            process_group=None if sys.platform == "win32" else 0,
        )
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout
        self._is_killed = False
        with suppress(JobInterrupted):  # `warm_up` reports it.
            self._send(self._setup)

    def _send(self, message: object) -> None:
        try:
            if not self._requests.closed:
                return send(self._requests, message)
        except OSError:
            self._kill()
            self._process.wait()
        raise JobInterrupted

    def _receive(self, seconds: float) -> JobOutcome | float:
        alarm = Timer(seconds, self._kill)
        alarm.daemon = True
        alarm.start()
        try:
            message: JobOutcome | float = pickle.load(self._answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            fault = "hang" if self._is_killed else "crash"
            self.close()
            metrics.SCORER_FAULTS.labels(fault).inc()
            _log.error("A scoring process ended in a job (%s, exit code %s)", fault, self._process.returncode)
            raise ScoringCrashed from None
        finally:
            alarm.cancel()
        return message

    def _kill(self) -> None:
        self._is_killed = True
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
