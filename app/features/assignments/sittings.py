"""Tests: a learner's sitting, what is closed to them meanwhile, and the release of results."""

from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import BindParameter, ColumnElement, bindparam, select, update
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.core.errors import Forbidden, Invalid
from app.features.assignments import grades
from app.models import audit
from app.models.accounts import User
from app.models.assignments import Assignment, Sitting
from app.models.base import now
from app.models.classes import Enrolment, SchoolClass
from app.models.lessons import Item
from app.models.visibility import given_to

GRACE = timedelta(seconds=60)
"""A recording that is stopped by the time limit still has to reach the server."""


def in_classes_of(learner_id: int | BindParameter[int]) -> ColumnElement[bool]:
    """SQL filter for the assignments of a learner's active classes, whoever they were given to."""
    joined = select(Enrolment.class_id).join(SchoolClass).where(Enrolment.learner_id == learner_id)
    return Assignment.class_id.in_(joined.where(~SchoolClass.archived).correlate(None))


def closing_tests(db: Session, learner_id: int, item_id: int | None = None) -> list[Assignment]:
    """The unreleased tests that keep their lesson from a learner: all, or those that have this item.

    A test closes its lesson from the moment that it is set, and until its due date to classmates too. The
    learner's homework stays open until their own test opens.
    """
    is_theirs = given_to(learner_id) & (Assignment.opens_at.is_(None) | (Assignment.opens_at <= now()))
    homework = select(Assignment.lesson_id).where(
        in_classes_of(learner_id), is_theirs, Assignment.test_minutes.is_(None)
    )
    is_ahead = (Assignment.due_at >= now()) & Assignment.lesson_id.not_in(homework.correlate(None))
    query = select(Assignment).where(
        in_classes_of(learner_id),
        Assignment.test_minutes.is_not(None),
        Assignment.released_at.is_(None),
        is_theirs | is_ahead,
    )
    if item_id is not None:
        query = query.where(Assignment.lesson_id.in_(select(Item.lesson_id).where(Item.id == item_id)))
    return list(db.scalars(query.order_by(is_theirs.desc(), Assignment.due_at.desc(), Assignment.id)))


def closed_lessons(db: Session, learner_id: int) -> set[int]:
    return {test.lesson_id for test in closing_tests(db, learner_id)}


# Built once, as building takes longer than running it, and every attempt does.
_RUNNING_TEST = (
    select(Assignment)
    .join(Sitting)
    .where(Sitting.learner_id == bindparam("learner"), Sitting.ends_at > bindparam("now"))
    .where(in_classes_of(bindparam("learner")), given_to(bindparam("learner")))
    .limit(1)
)


def running_test(db: Session, learner_id: int) -> Assignment | None:
    """The test that a learner is sitting now."""
    return db.scalar(_RUNNING_TEST, {"learner": learner_id, "now": now()})


def require_free_to_practise(db: Session, learner_id: int, item_id: int | None = None) -> None:
    """Refuse the model's voice and feedback on any text during a sitting, and on a closed item always."""
    if running_test(db, learner_id):
        raise Forbidden("You are in a test. Finish it first.")
    if item_id and closing_tests(db, learner_id, item_id):
        raise Forbidden("This lesson is kept for a test.")


def start(db: Session, learner: User, test: Assignment) -> None:
    """Start the learner's clock. Starting again changes nothing."""
    if db.get(Sitting, (test.id, learner.id)):
        return
    moment = now()
    if test.test_minutes is None or not may_start(test):
        raise Invalid("This test is not open now. Ask your teacher.")
    require_free_to_practise(db, learner.id)
    ends_at = moment + timedelta(minutes=test.test_minutes)
    with suppress(IntegrityError), db.begin_nested():  # A second click has started it already.
        db.add(Sitting(assignment_id=test.id, learner_id=learner.id, started_at=moment, ends_at=ends_at))


def may_start(test: Assignment) -> bool:
    return test.holds_results and test.has_opened_by(now()) and now() <= test.due_at


def give_back_wait(db: Session, learner_id: int, since: datetime) -> None:
    """Add the time for which a recording waited to be scored to its running sitting."""
    running = select(Sitting).where(Sitting.learner_id == learner_id, Sitting.ends_at > now())
    if sitting := db.scalar(running.where(Sitting.started_at <= since).with_for_update()):
        sitting.ends_at += now() - since


def finish(db: Session, learner: User, test: Assignment) -> None:
    _end(db, test, Sitting.learner_id == learner.id)


def reopen(db: Session, teacher: User, test: Assignment, learner: User) -> None:
    """Give a learner whose sitting has ended the full time again. The tries that they used stay used."""
    sitting = db.get(Sitting, (test.id, learner.id))
    if sitting is None or test.test_minutes is None or not test.holds_results:
        raise Invalid("More time can be given only after a learner starts, and before results are released.")
    if sitting.ends_at <= now():
        sitting.ends_at = now() + timedelta(minutes=test.test_minutes)
        summary = f"More time for the test “{test.lesson.title}”"
        audit.record(db, teacher, audit.Action.override, summary, about=learner)


def release(db: Session, test: Assignment) -> None:
    """Show the learners their results. This ends the test, also for anyone who is still sitting it."""
    if test.holds_results:
        test.released_at = now()
        _end(db, test)
        grades.assignment_changed(db, test)


def of_test(db: Session, test: Assignment) -> dict[int, Sitting]:
    """A test's sittings by learner id."""
    found = db.scalars(select(Sitting).where(Sitting.assignment_id == test.id))
    return {sitting.learner_id: sitting for sitting in found}


def _end(db: Session, test: Assignment, *whose: ColumnElement[bool]) -> None:
    running = update(Sitting).where(Sitting.assignment_id == test.id, Sitting.ends_at > now(), *whose)
    db.execute(running.values(ends_at=now()))
