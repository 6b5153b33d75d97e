"""A learner's scores over time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from statistics import fmean
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.drills import DrillStep

_MAX_POINTS = 30
_MAX_ATTEMPTS = 1000
_MIN_DAYS = 3
_WEEK = 7


class ScorePoint(NamedTuple):
    day: date
    score: int


@dataclass(frozen=True)
class ScoreHistory:
    """Chart points, oldest first: daily means if `by_day`, or else single attempts."""

    points: Sequence[ScorePoint]
    by_day: bool

    @property
    def mean(self) -> int:
        return round(fmean(point.score for point in self.points))

    @property
    def change(self) -> int:
        """Mean of the newer half minus mean of the older half."""
        scores = [point.score for point in self.points]
        half = len(scores) // 2
        return round(fmean(scores[-half:]) - fmean(scores[:half])) if half else 0

    @property
    def places(self) -> list[float]:
        """Each point's x position, from 0 to 1. Days without practice leave a gap."""
        steps = [point.day.toordinal() if self.by_day else place for place, point in enumerate(self.points)]
        span = steps[-1] - steps[0]
        return [(step - steps[0]) / span if span else 0.5 for step in steps]


def trend(db: Session, learner: User, zone: ZoneInfo) -> ScoreHistory:
    newest = db.execute(
        select(Attempt.created_at, Attempt.score)
        .where(Attempt.learner_id == learner.id, Attempt.score.is_not(None))
        .where(Attempt.is_in(learner.learning_language), ~Attempt.is_held)
        .order_by(Attempt.id.desc())
        .limit(_MAX_ATTEMPTS)
    ).all()
    tries = [
        ScorePoint(at.astimezone(zone).date(), score) for at, score in reversed(newest) if score is not None
    ]
    days = defaultdict(list)
    for point in tries:
        days[point.day].append(point.score)
    if len(days) < _MIN_DAYS:
        return ScoreHistory(tries[-_MAX_POINTS:], by_day=False)
    return ScoreHistory(
        [ScorePoint(day, round(fmean(days[day]))) for day in sorted(days)[-_MAX_POINTS:]], by_day=True
    )


class LastWeek(NamedTuple):
    """Whether a learner practised on each of the last seven days, and today's count for the daily goal."""

    practised: dict[date, bool]
    scored_today: int


def week(db: Session, learner: User, today: date, zone: ZoneInfo) -> LastWeek:
    days = [today - timedelta(days=back) for back in reversed(range(_WEEK))]
    since = datetime.combine(days[0], time(), zone)
    recent = select(Attempt.created_at, Attempt.status).where(
        Attempt.learner_id == learner.id, Attempt.created_at >= since
    )
    spoken = [(at.astimezone(zone).date(), status) for at, status in db.execute(recent)]
    drilled = select(DrillStep.day).where(
        DrillStep.learner_id == learner.id, DrillStep.day >= days[0], DrillStep.score.is_not(None)
    )
    active = {day for day, _ in spoken} | set(db.scalars(drilled))
    return LastWeek({day: day in active for day in days}, spoken.count((today, "scored")))
