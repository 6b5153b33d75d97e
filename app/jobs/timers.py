"""A timer thread for recurring work."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread

_log = logging.getLogger(__name__)


@contextmanager
def repeating(step: Callable[[], bool | None], seconds: float, *, at_once: bool = True) -> Iterator[None]:
    """Call `step` every `seconds`, and again without a pause while it returns True. Errors are logged."""
    stopping = Event()

    def repeat() -> None:
        has_more = at_once
        while not stopping.wait(0 if has_more else seconds):
            try:
                has_more = bool(step())
            except Exception:
                has_more = False
                _log.exception("Background work failed")

    thread = Thread(target=repeat, name="timer", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()
