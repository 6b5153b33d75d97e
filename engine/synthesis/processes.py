"""The child processes in which voices speak, and the one that is kept with its voice loaded."""

import atexit
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path
from threading import Lock, Timer
from typing import NamedTuple

from engine.errors import ModelError

_CHILD = Path(__file__).with_name("voices_child.py")
_START_SECONDS = 60.0
_SECONDS_PER_CHARACTER = 0.5
"""Many times what a busy server needs, so that only a voice that hangs runs out of time."""
_IDLE_SECONDS = 900.0
"""Long enough to last through a lesson's lulls. A loaded Piper voice holds about 150 MB."""
_VARIABLES = {
    "OPENBLAS_NUM_THREADS": "1",
    # glibc then returns a long phrase's buffers at once, which takes 75 MB off the peak.
    "MALLOC_MMAP_THRESHOLD_": str(2**23),
    "MALLOC_TRIM_THRESHOLD_": str(2**24),
}


class SpeechRequest(NamedTuple):
    """Texts for one voice, which is eSpeak NG's if it has no `piper_model`. Its files go in `folder`."""

    voice: str
    piper_model: str | None
    stretch: float
    texts: list[str]
    folder: str


class VoiceProcess:
    """A child that loads `voice` with its first request. It ends when its input is closed."""

    def __init__(self, voice: str) -> None:
        self.voice, self._has_hung = voice, False
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed with the process)
        command, pipe = [sys.executable, "-P", str(_CHILD)], subprocess.PIPE
        try:
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, stderr=self._errors, env=os.environ | _VARIABLES
            )
        except OSError as error:
            self._errors.close()
            raise ModelError(f"The voice {voice} could not be started: {error.strerror}.") from error
        assert self._process.stdin
        assert self._process.stdout
        self._requests, self._answers = self._process.stdin, self._process.stdout

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def speak(self, request: SpeechRequest) -> None:
        """Wait until the files are written. Raises `ModelError` if the voice fails or hangs."""
        timeout = _START_SECONDS + _SECONDS_PER_CHARACTER * sum(map(len, request.texts))
        alarm = _after(timeout, self._on_timeout)
        try:
            with suppress(OSError):
                self._requests.write(json.dumps(request._asdict()).encode() + b"\n")
                self._requests.flush()
            if any(line.strip() == b"spoken" for line in self._answers):
                return
            self._process.wait()
        finally:
            alarm.cancel()
        if self._has_hung:
            raise ModelError(f"The voice {self.voice} did not finish in {timeout:.0f} seconds. Try again.")
        self._errors.seek(0)
        cause = self._errors.read().decode(errors="replace").strip().rpartition("\n")[2]
        raise ModelError(
            f"The voice {self.voice} failed: {cause or 'it was stopped, perhaps for lack of memory'}."
        )

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for file in (self._requests, self._answers, self._errors):
            with suppress(OSError):
                file.close()

    def _on_timeout(self) -> None:
        self._has_hung = True
        self._process.kill()


def speak_once(request: SpeechRequest) -> None:
    """Speak in a process that then ends."""
    with closing(VoiceProcess(request.voice)) as process:
        process.speak(request)


class LoadedVoice:
    """Keeps the last voice's process until it has been idle for `_IDLE_SECONDS`. Safe for many threads."""

    def __init__(self) -> None:
        self._in_use = Lock()
        self._process: VoiceProcess | None = None
        self._expiry: Timer | None = None
        atexit.register(self.unload)

    def speak(self, request: SpeechRequest) -> None:
        """A request that finds the voice in use gets a process of its own, and so never waits."""
        if not self._in_use.acquire(blocking=False):
            return speak_once(request)
        try:
            if self._expiry:
                self._expiry.cancel()
            if not (self._process and self._process.voice == request.voice and self._process.is_running):
                self._close()
            self._process = self._process or VoiceProcess(request.voice)
            self._process.speak(request)
            self._expiry = _after(_IDLE_SECONDS, self.unload)
        except BaseException:
            self._close()
            raise
        finally:
            self._in_use.release()

    def unload(self) -> None:
        """End the process, unless it is speaking."""
        if self._in_use.acquire(blocking=False):
            try:
                self._close()
            finally:
                self._in_use.release()

    def _close(self) -> None:
        if self._process:
            self._process.close()
        self._process = None


def _after(seconds: float, action: Callable[[], None]) -> Timer:
    timer = Timer(seconds, action)
    timer.daemon = True
    timer.start()
    return timer


LOADED_VOICE = LoadedVoice()
