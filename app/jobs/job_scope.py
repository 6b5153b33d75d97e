"""What a running engine job can tell the scheduler: that it is long, and how far it has come.

A recording's length is known only once it is decoded, so every job that someone waits for starts as a short
one. One that turns out to be long stops early, and is queued again as such.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from engine.errors import SayableError

SHORT_AUDIO_SECONDS = 90.0
"""The audio that a short job may decode: a one-minute reading, with time to spare."""
_SHORT_TEXT_BYTES = 1500
"""About as much as is read in that time."""


class NeedsLongTurn(SayableError):
    """A job that was run as a short one is long."""


class JobCancelled(SayableError):
    """A background job is no longer wanted, or the server is stopping."""


@dataclass
class JobScope:
    """`audio_seconds` is what the job may still decode. `report` takes the share done, and may raise."""

    audio_seconds: float = math.inf
    report: Callable[[float], None] = lambda _: None
    decoder_faults: list[str] = field(default_factory=list)

    @property
    def is_short(self) -> bool:
        return self.audio_seconds < math.inf

    def require_long_turn(self) -> None:
        if self.is_short:
            raise NeedsLongTurn


_current: ContextVar[JobScope] = ContextVar("job scope")


def is_long_text(text: str) -> bool:
    return len(text.encode(errors="replace")) > _SHORT_TEXT_BYTES


def current_scope() -> JobScope:
    """The running job's scope. Outside a job, it is one with no limit."""
    return _current.get(None) or JobScope()


@contextmanager
def job_scope(scope: JobScope) -> Iterator[None]:
    token = _current.set(scope)
    try:
        yield
    finally:
        _current.reset(token)
