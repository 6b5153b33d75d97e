"""The state of an item's full preparation.

It is not persisted. An item is done when its cache file exists, so a restart finds what remains.
"""

import logging
from dataclasses import dataclass
from typing import Literal, Self

from app.core.errors import Unavailable
from app.core.prompt import Prompt
from app.jobs.calls import EngineCall
from app.jobs.engine_jobs import EngineJobs
from app.jobs.fair_queue import Priority
from app.jobs.job_scope import JobCancelled
from engine.errors import Refusal

OWNER = "preparations"

_log = logging.getLogger(__name__)
_FAILED = "Something went wrong on the server. Tell your admin, who can read the cause in the log."


@dataclass(frozen=True)
class PreparationState:
    stage: Literal["waiting", "working", "ready", "failed"]
    percent: int = 0
    message: str = ""

    @classmethod
    def working(cls, share: float) -> Self:
        return cls("working", min(99, round(100 * share)))


WAITING, READY = PreparationState("waiting"), PreparationState("ready", 100)


def preparation_call(prompt: Prompt) -> EngineCall:
    return EngineCall(EngineJobs.prepare_fully, (prompt,), priority=Priority.background)


def failed_state(prompt: Prompt, error: BaseException | None) -> PreparationState | None:
    """The state to show until the item changes, or None if there was no error or it may pass."""
    if error is None or isinstance(error, JobCancelled | Unavailable):
        return None
    if isinstance(error, Refusal):
        return PreparationState("failed", message=error.message)
    _log.error("Item %s could not be prepared: %s", prompt.item_id, error)
    return PreparationState("failed", message=_FAILED)
