"""Decoding in child processes, so that a file which crashes or hangs FFmpeg fails alone."""

import logging
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from queue import Empty, LifoQueue
from threading import Timer

import numpy as np

from app.core.metrics import DECODER_FAULTS
from app.jobs.decoder_child import receive, send
from engine.arrays import Samples
from engine.audio.decode import NOT_SOUND, DeferredAudio
from engine.errors import Refusal, SayableError
from engine.limits import Limits

_COMMAND = (sys.executable, "-P", "-m", "app.jobs.decoder_child")
_PATIENCE_SECONDS = 30.0
"""Many times what the longest recording takes on a busy server."""

_log = logging.getLogger(__name__)
_idle: LifoQueue["_Child"] = LifoQueue()
"""There are never more children than threads that have decoded at once."""


class LazyAudio(DeferredAudio):
    """A file that is fetched and decoded once, when it is first needed."""

    def __init__(self, content: Callable[[], bytes], limits: Limits) -> None:
        self._content, self._limits = content, limits
        self._samples: Samples | None = None

    def samples(self) -> Samples:
        if self._samples is None:
            self._samples = _decode(self._content(), self._limits)
        return self._samples


def _decode(content: bytes, limits: Limits) -> Samples:
    # A child may have died of something else, so only a new one's death is blamed on the file.
    for take in (_idle.get_nowait, _Child):
        with suppress(Empty):
            child = take()
            try:
                return child.decode(content, limits)
            except (EOFError, OSError, ValueError):
                child.end()
                if child.has_hung:
                    break
    fault = "hang" if child.has_hung else "crash"
    DECODER_FAULTS.labels(fault).inc()
    _log.error("A file of %d bytes made the decoder %s", len(content), fault)
    raise Refusal("unreadable", NOT_SOUND)


class _Child:
    def __init__(self) -> None:
        # It reads strangers' files, so it is not handed the server's secrets.
        variables = {name: value for name, value in os.environ.items() if not name.startswith("SAYABLE_")}
        self._process = subprocess.Popen(
            _COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=variables | {"OPENBLAS_NUM_THREADS": "1"},
        )
        assert self._process.stdin
        assert self._process.stdout
        self._asks, self._answers = self._process.stdin, self._process.stdout
        self.has_hung = False
        try:
            receive(self._answers)
        except EOFError:
            self.end()
            raise SayableError("The audio decoder could not be started.") from None

    def decode(self, content: bytes, limits: Limits) -> Samples:
        alarm = Timer(_PATIENCE_SECONDS, self._give_up)
        alarm.start()
        try:
            send(self._asks, content, limits=asdict(limits), seconds=_PATIENCE_SECONDS)
            head, body = receive(self._answers)
        finally:
            alarm.cancel()
        _idle.put(self)
        if "status" in head:
            raise Refusal(head["status"], head["message"])
        return np.frombuffer(body, np.float32)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._answers.close()
        with suppress(OSError):
            self._asks.close()

    def _give_up(self) -> None:
        self.has_hung = True
        self._process.kill()
