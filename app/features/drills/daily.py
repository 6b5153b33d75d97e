"""A learner's daily drill set: starting it, and recording each step's score."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import date
from random import Random
from zoneinfo import ZoneInfo

from sqlalchemy import func, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, joinedload

from app.core.errors import Invalid, NotFound
from app.features.drills import exercises, planning, schedule
from app.features.sounds.guide import SpeechSound
from app.models.accounts import User
from app.models.base import now
from app.models.drills import DrillCard, DrillStep
from app.models.exercise import Exercise
from engine import Assessment


@dataclass(frozen=True)
class DailySet:
    """One day's drill cards and steps. Before it is started, `steps` is empty and `cards` is a preview."""

    cards: Sequence[DrillCard]
    steps: Sequence[DrillStep] = ()

    @property
    def done(self) -> int:
        return sum(step.score is not None for step in self.steps)

    @property
    def next_step(self) -> DrillStep | None:
        return next((step for step in self.steps if step.score is None), None)


def today_in(zone: ZoneInfo) -> date:
    return now().astimezone(zone).date()


def drill_of_the_day(sound: SpeechSound, other: SpeechSound | None, zone: ZoneInfo) -> Sequence[Exercise]:
    """The exercises for a phone or a minimal pair. None is stored, so the date seeds the choice of words."""
    return exercises.drill(sound, other, Random(f"{sound.code} {other and other.code} {today_in(zone)}"))


def of_today(db: Session, learner: User, zone: ZoneInfo) -> DailySet:
    today = today_in(zone)
    if steps := steps_of(db, learner, today, learner.learning_language):
        return DailySet(list(dict.fromkeys(step.card for step in steps)), steps)
    return DailySet(planning.plan(db, learner, today, zone).cards)


def start(db: Session, learner: User, zone: ZoneInfo) -> DailySet:
    """Store today's set, so that it stays the same while the learner works through it."""
    today = today_in(zone)
    if not steps_of(db, learner, today, learner.learning_language):
        plan = planning.plan(db, learner, today, zone)
        found = planning.exercises_of(plan, Random(f"{learner.id} {today}"))
        with suppress(IntegrityError), db.begin_nested():  # A duplicate request has stored this set already.
            db.add_all(plan.waiting)
            db.add_all(
                DrillStep(
                    learner_id=learner.id,
                    card=card,
                    day=today,
                    language=learner.learning_language,
                    position=place,
                    content=asdict(exercise),
                )
                for place, (card, exercise) in enumerate(found, 1)
            )
    return of_today(db, learner, zone)


def steps_of(db: Session, learner: User, day: date, language: str) -> Sequence[DrillStep]:
    query = select(DrillStep).filter_by(learner_id=learner.id, day=day, language=language)
    return db.scalars(query.options(joinedload(DrillStep.card)).order_by(DrillStep.position)).all()


def get_step(db: Session, learner: User, step_id: int) -> DrillStep:
    if step := _find_step(db, learner.id, step_id):
        return step
    raise NotFound


def record_answers(db: Session, step: DrillStep, chosen: Sequence[str]) -> None:
    if not chosen or len(chosen) != len(step.exercise.questions):
        raise Invalid("Those answers do not fit this step. Reload the page and try again.")
    _record_score(db, step, step.exercise.score_of_answers(chosen))


def record_reading(db: Session, learner_id: int, step_id: int, text: str, result: Assessment) -> None:
    """Score a step from an attempt. An unscored attempt, or one at another text, leaves the step open."""
    step = _find_step(db, learner_id, step_id)
    if step and result.scores and step.exercise.text == text:
        _record_score(db, step, step.exercise.score_of_reading(result))


def _find_step(db: Session, learner_id: int, step_id: int) -> DrillStep | None:
    query = select(DrillStep).where(DrillStep.id == step_id, DrillStep.learner_id == learner_id)
    return db.scalar(query.options(joinedload(DrillStep.card)))


def _record_score(db: Session, step: DrillStep, score: int) -> None:
    """Store a step's first score only, and reschedule its card by the day's lowest step score."""
    db.execute(
        update(DrillStep).where(DrillStep.id == step.id, DrillStep.score.is_(None)).values(score=score)
    )
    same_day = (DrillStep.card_id == step.card_id, DrillStep.day == step.day)
    schedule.review(step.card, db.scalar(select(func.min(DrillStep.score)).where(*same_day)) or 0, step.day)
