"""A learner's current mark for an assignment, and the one place through which each change of it passes."""

from collections.abc import Callable, Collection
from typing import TypeAlias

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.features.assignments import marks, measures
from app.models.assignments import Assignment, Submission
from app.models.attempts import Attempt
from app.models.visibility import given_to

MarkListener: TypeAlias = Callable[[Session, int, Collection[int]], None]
"""Called with the session, an assignment's id and the ids of the learners whose marks may have changed."""

_listeners: list[MarkListener] = []


def current_mark(db: Session, assignment_id: int, learner_id: int) -> int | None:
    """A learner's mark from 0 to 100, as the gradebook has it. None if they have none or it is held."""
    assignment = db.scalar(select(Assignment).where(Assignment.id == assignment_id, given_to(learner_id)))
    if assignment is None or assignment.holds_results:
        return None
    grades = marks.item_grades(db, [assignment], [learner_id])[assignment_id, learner_id]
    return marks.rounded_mean(grade.score for grade in grades.values())


def on_mark_change(listener: MarkListener) -> MarkListener:
    """Register a listener. It runs inside the transaction of the change, so it should only queue work."""
    if listener not in _listeners:
        _listeners.append(listener)
    return listener


def mark_changed(db: Session, assignment_id: int, learner_ids: Collection[int]) -> None:
    """Tell the listeners that `current_mark` may now give these learners another answer."""
    for listener in _listeners:
        listener(db, assignment_id, learner_ids)


def attempt_changed(db: Session, attempt: Attempt) -> None:
    """Bring measures and marks up to date after an attempt was handed in, reviewed or rescored.

    An attempt that the engine refused stays a submission only while it has a teacher's score.
    """
    submissions = db.scalars(select(Submission).where(Submission.attempt_id == attempt.id)).all()
    if submissions:
        measures.store(db, attempt)
    for submission in submissions:
        if attempt.score is None:
            db.delete(submission)
        mark_changed(db, submission.assignment_id, [attempt.learner_id])


def assignment_changed(db: Session, assignment: Assignment) -> None:
    """The same, for everyone who has handed something in, after new terms or a release."""
    started = select(Submission.learner_id).where(Submission.assignment_id == assignment.id).distinct()
    if learner_ids := db.scalars(started).all():
        mark_changed(db, assignment.id, learner_ids)
