"""The daily goal: a number of scored recordings in the school's day."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.models.accounts import User
from app.models.attempts import Attempt

CHOICES = (5, 10, 20, 40)


def choose(learner: User, recordings: int) -> None:
    if recordings not in CHOICES:
        raise Invalid("Choose a goal from the list.")
    learner.daily_goal = recordings


def done_on(db: Session, learner: User, today: date, zone: ZoneInfo) -> int:
    since = Attempt.created_at >= datetime.combine(today, time(), zone)
    query = select(func.count()).where(Attempt.learner_id == learner.id, Attempt.status == "scored", since)
    return db.scalar(query) or 0
