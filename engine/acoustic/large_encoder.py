"""The large encoder, which is loaded only while languages other than English are being scored."""

import logging
import subprocess
import sys
import time
from collections.abc import Callable
from io import BufferedReader
from pathlib import Path
from threading import Lock

import numpy as np

from engine.acoustic.encoder import LARGE_LAYERS, LARGE_WIDTH, Encoder, Encoding
from engine.arrays import Samples
from engine.audio.timebase import SAMPLE_RATE, frame_count
from engine.errors import ModelError
from engine.memory import release_memory

_RETRY_SECONDS = 600
"""After a failed download, none is tried for this long, so that each attempt does not wait for one."""
_LONGEST_IN_PROCESS = 90 * SAMPLE_RATE
"""A longer recording and the model together would take one process over 600 MB."""
_CHILD = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from engine.acoustic.large_encoder import encode_standard_input; encode_standard_input(*sys.argv[2:])"
)

logger = logging.getLogger(__name__)


class LargeEncoder:
    """Loads the model at the path that `locate` gives, on first use. Safe to share between threads."""

    def __init__(self, locate: Callable[[], Path], *, threads: int | None) -> None:
        self._locate, self._threads = locate, threads
        self._lock = Lock()
        self._loaded: Encoder | None = None
        self._retry_at = 0.0

    def encode(self, samples: Samples) -> Encoding:
        """The `LARGE_LAYERS` of `samples`, or no layers where the model cannot be had."""
        if time.monotonic() < self._retry_at:
            return {}
        try:
            if len(samples) > _LONGEST_IN_PROCESS:
                return _encode_in_child(self._locate(), samples, self._threads)
            return self._load().encode(samples)
        except ModelError as error:
            logger.warning("Languages other than English are checked less exactly for now. %s", error)
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            return {}

    def make_room_for(self, samples: Samples) -> None:
        """Unload the model before a recording that needs its 100 MB."""
        if len(samples) > _LONGEST_IN_PROCESS:
            self._loaded = None
            release_memory()

    def _load(self) -> Encoder:
        with self._lock:
            self._loaded = encoder = self._loaded or Encoder(
                self._locate(), threads=self._threads, layers=LARGE_LAYERS
            )
        return encoder


def _encode_in_child(model: Path, samples: Samples, threads: int | None) -> Encoding:
    """In half precision. The samples go by a pipe, as a guest's voice must not reach the disk."""
    command = [
        sys.executable,
        "-P",
        "-c",
        _CHILD,
        str(Path(__file__).parents[2]),
        str(model),
        str(threads or 0),
    ]
    layers = np.empty((len(LARGE_LAYERS), frame_count(len(samples)), LARGE_WIDTH), np.float16)
    try:
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
            assert child.stdin
            assert isinstance(child.stdout, BufferedReader)
            child.stdin.write(np.ascontiguousarray(samples, np.float32).data)
            child.stdin.close()
            received = child.stdout.readinto(layers.data)
    except OSError as error:
        raise ModelError(f"The large encoder could not be run: {error.strerror}.") from error
    if received < layers.nbytes:
        raise ModelError("The large encoder was stopped, perhaps for lack of memory.")
    return dict(zip(LARGE_LAYERS, layers, strict=True))


def encode_standard_input(model: str, threads: str) -> None:
    """The child's side of `_encode_in_child`."""
    samples = np.frombuffer(sys.stdin.buffer.read(), np.float32)
    for frames in Encoder(Path(model), threads=int(threads), layers=LARGE_LAYERS).encode(samples).values():
        sys.stdout.buffer.write(frames.astype(np.float16, copy=False).tobytes())
