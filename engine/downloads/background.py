"""Downloads that no request waits for."""

import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

from engine.errors import ModelError

_RETRY_SECONDS = 3600
_log = logging.getLogger(__name__)
_lock = threading.Lock()
_next_try: dict[Path, float] = {}


def start_once(target: Path, fetch: Callable[[], object]) -> None:
    """Run `fetch` in a thread, unless this process has started it for `target` within the last hour."""
    with _lock:
        if target in _next_try and time.monotonic() < _next_try[target]:
            return
        _next_try[target] = time.monotonic() + _RETRY_SECONDS
    threading.Thread(target=_run, args=(fetch,), name=f"download {target.name}", daemon=True).start()


def _run(fetch: Callable[[], object]) -> None:
    try:
        fetch()
    except ModelError as error:
        _log.warning("eSpeak NG speaks for now. %s", error)
