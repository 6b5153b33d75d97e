"""Audio decoding in child processes, which isolates FFmpeg crashes and hangs."""

import hashlib
import logging
import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, replace
from queue import Empty, LifoQueue
from threading import Timer

import numpy as np

from app.jobs.decoder_child import receive, send
from app.jobs.job_scope import NeedsLongTurn, current_scope
from engine import Limits
from engine.api.audio import NOT_SOUND, SAMPLE_RATE, DeferredAudio, Samples
from engine.errors import Refusal, SayableError

_COMMAND = (sys.executable, "-P", "-m", "app.jobs.decoder_child")
_TIMEOUT_SECONDS = 30.0
"""Decoding timeout: many times what the longest recording takes on a busy server."""

_log = logging.getLogger(__name__)
_idle_children: LifoQueue["_DecoderProcess"] = LifoQueue()
"""Idle decoder processes. Their number never exceeds the peak number of concurrent decodes."""


class LazyAudio(DeferredAudio):
    """Audio that is fetched and decoded once, on first use. If it is scored, its length counts to its job."""

    def __init__(self, content: Callable[[], bytes], limits: Limits, *, is_scored: bool = True) -> None:
        self._content, self._limits, self._is_scored = content, limits, is_scored
        self._samples: Samples | None = None

    def samples(self) -> Samples:
        if self._samples is None:
            decode = _decode_within_turn if self._is_scored else _decode
            self._samples = decode(self._content(), self._limits)
        return self._samples

    def cache_key(self) -> bytes:
        return hashlib.sha256(self._content()).digest()


def _decode_within_turn(content: bytes, limits: Limits) -> Samples:
    """Decode no more than the running job may. Raises `NeedsLongTurn` if the recording goes on."""
    scope = current_scope()
    seconds = min(limits.max_seconds, scope.audio_seconds)
    try:
        samples = _decode(content, replace(limits, max_seconds=seconds))
    except Refusal as refusal:
        if refusal.status == "too_long" and seconds < limits.max_seconds:
            raise NeedsLongTurn from None
        raise
    scope.audio_seconds -= len(samples) / SAMPLE_RATE
    return samples


def _decode(content: bytes, limits: Limits) -> Samples:
    # A child may have died of something else, so only a new one's death is blamed on the file.
    for acquire in (_idle_children.get_nowait, _DecoderProcess):
        with suppress(Empty):
            child = acquire()
            try:
                return child.decode(content, limits)
            except (EOFError, OSError, ValueError):
                child.end()
                if child.has_hung:
                    break
    fault = "hang" if child.has_hung else "crash"
    current_scope().decoder_faults.append(fault)
    _log.error("A file of %d bytes made the decoder %s", len(content), fault)
    raise Refusal("unreadable", NOT_SOUND)


class _DecoderProcess:
    def __init__(self) -> None:
        # It parses untrusted files, so it gets none of the server's secrets.
        variables = {name: value for name, value in os.environ.items() if not name.startswith("SAYABLE_")}
        self._process = subprocess.Popen(
            _COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # glibc would otherwise keep the memory of the longest recording.
            env=variables | {"OPENBLAS_NUM_THREADS": "1", "MALLOC_MMAP_THRESHOLD_": str(2**21)},
        )
        assert self._process.stdin
        assert self._process.stdout
        self._stdin, self._stdout = self._process.stdin, self._process.stdout
        self.has_hung = False
        try:
            receive(self._stdout)
        except EOFError:
            self.end()
            raise SayableError("The audio decoder could not be started.") from None

    def decode(self, content: bytes, limits: Limits) -> Samples:
        alarm = Timer(_TIMEOUT_SECONDS, self._on_timeout)
        alarm.start()
        try:
            send(self._stdin, content, limits=asdict(limits), seconds=_TIMEOUT_SECONDS)
            head, body = receive(self._stdout)
        finally:
            alarm.cancel()
        _idle_children.put(self)
        if "status" in head:
            raise Refusal(head["status"], head["message"])
        return np.frombuffer(body, np.float32)

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        self._stdout.close()
        with suppress(OSError):
            self._stdin.close()

    def _on_timeout(self) -> None:
        self.has_hung = True
        self._process.kill()
