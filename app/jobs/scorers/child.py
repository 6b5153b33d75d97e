"""A scoring process. It reads pickles from its parent's private pipe, and from nowhere else.

The first message is a `ScorerSetup`, and each later one an `EngineCall`. Each is answered by a `JobOutcome`.
Before that, a job may send the share that it has done. The parent then sends any number of more urgent calls,
followed by whether the job is to go on.
"""

import gc
import os
import pickle
import signal
import sys
from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import dataclass
from queue import SimpleQueue
from threading import Thread
from typing import IO, Any

from app.core import logs
from app.core.settings import Settings
from app.core.storage import open_store
from app.jobs.calls import EngineCall, JobFailure, JobOutcome, execute
from app.jobs.engine_jobs import EngineJobs
from app.jobs.item_cache import PreparedItemCache
from app.jobs.job_scope import JobCancelled
from app.jobs.voice_cache import ModelAudioCache
from engine import Assessor
from engine.api.memory import tune_malloc


@dataclass(frozen=True)
class ScorerSetup:
    """`drill_texts` is a module-level function, as for `ModelAudioCache`."""

    settings: Settings
    drill_texts: Callable[[str], Container[str]]


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()


class _ParentLink:
    def __init__(self) -> None:
        self._answers = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # Whatever a library prints must not get among the answers.
        self._received: SimpleQueue[Any] = SimpleQueue()
        Thread(target=self._listen, name="parent", daemon=True).start()

    def serve(self) -> None:
        try:
            self._jobs = _load(self._received.get())
        except Exception as error:
            return send(self._answers, JobOutcome(None, JobFailure.of(error), 0, {}, []))
        send(self._answers, JobOutcome(None, None, 0, {}, []))
        self._answer_calls()
        return None

    def _answer_calls(self) -> bool:
        """Answer calls until the parent says whether a paused job is to go on."""
        while isinstance(message := self._received.get(), EngineCall):
            send(self._answers, execute(self._jobs, message, self._report))
        return bool(message)

    def _report(self, share: float) -> None:
        send(self._answers, share)
        if not self._answer_calls():
            raise JobCancelled

    def _listen(self) -> None:
        """The pipe closes however the parent ends. That ends this process and its children, even mid-job."""
        requests = os.fdopen(os.dup(0), "rb")
        try:
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._received.put(pickle.load(requests))
        finally:
            if sys.platform != "win32" and os.getpgrp() == os.getpid():
                os.killpg(0, signal.SIGKILL)
            os._exit(0)


def _load(setup: ScorerSetup) -> EngineJobs:
    settings = setup.settings
    logs.configure(settings.log_level)
    assessor = Assessor(
        model_dir=settings.model_dir,
        weights_dir=settings.weights,
        limits=settings.limits,
        threads=settings.threads_per_worker,
    )
    store = open_store(settings)
    items, voices = (
        PreparedItemCache(store, assessor.model_version),
        ModelAudioCache(store, setup.drill_texts),
    )
    gc.freeze()
    return EngineJobs(assessor, settings, store, items, voices)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # It ends when the server closes the pipe.
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A core dump would put a guest's voice on the disk.
    tune_malloc()
    with suppress(BrokenPipeError):
        _ParentLink().serve()
