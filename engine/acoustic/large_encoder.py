"""The large encoder, which is loaded only while languages other than English are being scored."""

import logging
import time
from collections.abc import Callable
from pathlib import Path
from threading import Lock

from engine.acoustic.encoder import LARGE_LAYERS, Encoder, Encoding
from engine.arrays import Samples
from engine.errors import ModelError
from engine.memory import is_long, release_after

_RETRY_SECONDS = 600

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
        encoding = encoder.encode(samples) if (encoder := self._load()) else {}
        del encoder
        self.make_room_for(samples)
        return encoding

    def make_room_for(self, samples: Samples) -> None:
        """Unload the model if `samples` are long, as the steps that follow then need its 100 MB."""
        if is_long(samples):
            self._loaded = None
            release_after(samples)

    def _load(self) -> Encoder | None:
        """After a failed download, none is tried for a while, so that each attempt does not wait for one."""
        with self._lock:
            if self._loaded is None and time.monotonic() >= self._retry_at:
                try:
                    self._loaded = Encoder(self._locate(), threads=self._threads, layers=LARGE_LAYERS)
                except ModelError as error:
                    logger.warning("Languages other than English are checked less exactly for now. %s", error)
                    self._retry_at = time.monotonic() + _RETRY_SECONDS
            return self._loaded
