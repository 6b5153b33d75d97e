"""Sittings of a check, worked out from its attempts.

Nothing else is stored, so homework, a teacher's corrections, rescoring and erasure all carry over.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

_LONGEST_SITTING = timedelta(days=14)
_REFUSALS_THAT_COUNT = 2
"""A reading refused this often as another text scores 0, so that a beginner can still finish."""


@dataclass(frozen=True)
class CheckAttempt:
    """An attempt at a sentence of a check. `is_visible` is whether the viewer may see its result."""

    id: int
    item_id: int
    at: datetime
    status: str
    score: int | None
    model_version: str
    is_visible: bool


@dataclass(frozen=True)
class CheckSitting:
    """The attempt that counts for each sentence, in the check's order."""

    attempts: tuple[CheckAttempt, ...]

    @property
    def scores(self) -> list[int]:
        return [attempt.score or 0 for attempt in self.attempts]

    @property
    def last(self) -> CheckAttempt:
        return max(self.attempts, key=lambda attempt: attempt.id)

    @property
    def is_visible(self) -> bool:
        return all(attempt.is_visible for attempt in self.attempts)


def split_sittings(
    item_ids: Sequence[int], attempts: Iterable[CheckAttempt], now: datetime
) -> tuple[list[CheckSitting], dict[int, CheckAttempt]]:
    """The finished sittings among attempts given oldest first, and the unfinished one's attempts by item.

    The first scored reading of a sentence counts, as the error was measured on first readings.
    """
    finished: list[CheckSitting] = []
    counted: dict[int, CheckAttempt] = {}
    refusals: Counter[int] = Counter()
    for attempt in attempts:
        counted, item_id = _recent(counted, attempt.at), attempt.item_id
        # Trying the closing sentence again starts no new sitting, unless a retake would start there.
        is_retry = finished and not counted and item_id == finished[-1].last.item_id != item_ids[0]
        if is_retry or item_id in counted:
            continue
        refusals[item_id] += attempt.status == "wrong_text"
        if attempt.score is not None or refusals[item_id] == _REFUSALS_THAT_COUNT:
            counted[item_id] = attempt
            del refusals[item_id]
        if len(counted) == len(item_ids):
            finished.append(CheckSitting(tuple(counted[each] for each in item_ids)))
            counted = {}
    return finished, _recent(counted, now)


def _recent(counted: dict[int, CheckAttempt], now: datetime) -> dict[int, CheckAttempt]:
    return {item_id: each for item_id, each in counted.items() if now - each.at <= _LONGEST_SITTING}
