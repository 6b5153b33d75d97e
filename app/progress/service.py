"""How a learner is doing, and what they should do next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.lessons.models import Item, Lesson
from app.practice.models import Attempt, SoundTally
from engine.result import GOOD_FROM
from engine.text.phones import PHONES, PhoneInfo

_TREND_ATTEMPTS = 30
_RECENT_ATTEMPTS = 100
"""Sounds are judged on this many attempts, so that one that has been mended leaves the list."""
_FEWEST_TIMES_SAID = 2
_LEAST_SHARE_MISSED = 0.15
_WEAK_SOUNDS_SHOWN = 5


@dataclass(frozen=True)
class WeakSound:
    phone: PhoneInfo
    times_missed: int
    times_said: int


@dataclass(frozen=True)
class Trend:
    """Recent overall scores, oldest first."""

    scores: Sequence[int]

    @property
    def mean(self) -> int:
        return round(fmean(self.scores))

    @property
    def change(self) -> int:
        """The newer half's mean less the older half's."""
        half = len(self.scores) // 2
        return round(fmean(self.scores[-half:]) - fmean(self.scores[:half])) if half else 0


def trend(db: Session, learner: User) -> Trend:
    newest = db.scalars(
        select(Attempt.overall)
        .where(Attempt.learner_id == learner.id, Attempt.overall.is_not(None))
        .order_by(Attempt.id.desc())
        .limit(_TREND_ATTEMPTS)
    ).all()
    return Trend([score for score in reversed(newest) if score is not None])


def weakest_sounds(db: Session, learner: User) -> list[WeakSound]:
    recent = (
        select(Attempt.id)
        .where(Attempt.learner_id == learner.id)
        .order_by(Attempt.id.desc())
        .limit(_RECENT_ATTEMPTS)
    )
    totals = db.execute(
        select(SoundTally.phone, func.sum(SoundTally.times_missed), func.sum(SoundTally.times_said))
        .where(SoundTally.attempt_id.in_(recent))
        .group_by(SoundTally.phone)
    )
    weak = [
        WeakSound(PHONES[phone], missed, said)
        for phone, missed, said in totals
        if said >= _FEWEST_TIMES_SAID and missed / said >= _LEAST_SHARE_MISSED
    ]
    # The added tries put a sound that was missed 8 times in 10 before one that was missed twice in 2.
    weak.sort(key=lambda sound: -sound.times_missed / (sound.times_said + _FEWEST_TIMES_SAID))
    return weak[:_WEAK_SOUNDS_SHOWN]


def best_scores(db: Session, learner: User) -> dict[int, int]:
    """The best score on each item that was tried, as its text now stands."""
    rows = db.execute(
        select(Item.id, func.max(Attempt.overall))
        .join(Attempt, Attempt.item_id == Item.id)
        .where(Attempt.learner_id == learner.id, Attempt.text == Item.text)
        .group_by(Item.id)
    )
    return {item_id: score for item_id, score in rows if score is not None}


def first_unlearned(items: Sequence[Item], best: Mapping[int, int]) -> Item | None:
    """The first item not yet tried, or else the first that is not yet good."""
    untried = (item for item in items if item.id not in best)
    return next(untried, None) or next((item for item in items if best[item.id] < GOOD_FROM), None)


def up_next(
    db: Session, learner: User, course: Sequence[Lesson], best: Mapping[int, int]
) -> tuple[Lesson, Item] | None:
    """Go on with the lesson last practised, or else with the first that is not finished."""
    last_lesson = db.scalar(
        select(Item.lesson_id)
        .join(Attempt, Attempt.item_id == Item.id)
        .where(Attempt.learner_id == learner.id)
        .order_by(Attempt.id.desc())
        .limit(1)
    )
    for lesson in sorted(course, key=lambda lesson: lesson.id != last_lesson):
        if item := first_unlearned(lesson.items, best):
            return lesson, item
    return None
