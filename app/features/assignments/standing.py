"""What an attempt counts for, as its reviewer needs to know."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from sqlalchemy import exists, select
from sqlalchemy.orm import Session, joinedload

from app.features.assignments import marks, sittings
from app.features.assignments.marks import ItemGrade
from app.models.accounts import User
from app.models.assignments import Assignment, AttemptInTest, Sitting, Submission
from app.models.attempts import Attempt, RecordingSource
from app.models.visibility import classes_of


@dataclass(frozen=True)
class HandedInTry:
    """An attempt as one of the tries behind `grade`, its item's mark in an assignment."""

    assignment: Assignment
    attempt_id: int
    grade: ItemGrade

    @property
    def number(self) -> int:
        return self.number_of(self.attempt_id)

    @property
    def score(self) -> int:
        return self.grade.tries[self.number - 1].score

    @property
    def gives_the_mark(self) -> bool:
        return any(each.attempt_id == self.attempt_id for each in self.grade.counted)

    def number_of(self, attempt_id: int) -> int:
        return [each.attempt_id for each in self.grade.tries].index(attempt_id) + 1


@dataclass(frozen=True)
class UncountedTry:
    """An attempt at a test's item that was not handed in, and why."""

    assignment: Assignment
    cause: Literal["unscored", "outside_sitting", "not_recorded_here", "no_try_left"]


@dataclass(frozen=True)
class AttemptStanding:
    """With neither, the attempt is practice."""

    handed_in: Sequence[HandedInTry]
    uncounted: UncountedTry | None

    @property
    def outranked(self) -> list[HandedInTry]:
        """Where another try, with another score, gives the mark."""
        return [each for each in self.handed_in if not each.gives_the_mark and each.grade.score != each.score]


def of_attempt(db: Session, reviewer: User, attempt: Attempt) -> AttemptStanding:
    """The attempt's part in the assignments of the reviewer's classes."""
    submitted = select(Submission.assignment_id).where(Submission.attempt_id == attempt.id)
    in_test = select(AttemptInTest.assignment_id).where(AttemptInTest.attempt_id == attempt.id)
    query = select(Assignment).where(Assignment.id.in_(submitted.union(in_test))).order_by(Assignment.id)
    if not reviewer.is_admin:
        query = query.where(Assignment.class_id.in_(classes_of(reviewer)))
    found = db.scalars(query.options(joinedload(Assignment.lesson))).all()
    grades = marks.item_grades(db, found, [attempt.learner_id])
    handed_in = [
        HandedInTry(assignment, attempt.id, grade)
        for assignment in found
        for grade in grades[assignment.id, attempt.learner_id].values()
        if any(each.attempt_id == attempt.id for each in grade.tries)
    ]
    return AttemptStanding(handed_in, _uncounted(db, attempt, found[0]) if found and not handed_in else None)


def uncounted_in(db: Session, test: Assignment) -> list[tuple[int, int]]:
    """The attempt and learner ids of a test's scored attempts that were not handed in."""
    is_handed_in = exists().where(Submission.attempt_id == Attempt.id, Submission.assignment_id == test.id)
    query = select(Attempt.id, Attempt.learner_id).join(AttemptInTest).order_by(Attempt.id)
    rows = db.execute(
        query.where(AttemptInTest.assignment_id == test.id, Attempt.score.is_not(None), ~is_handed_in)
    )
    return [(attempt_id, learner_id) for attempt_id, learner_id in rows]


def _uncounted(db: Session, attempt: Attempt, test: Assignment) -> UncountedTry:
    sitting = db.get(Sitting, (test.id, attempt.learner_id))
    if attempt.score is None:
        return UncountedTry(test, "unscored")
    if sitting is None or not sitting.started_at <= attempt.created_at <= sitting.ends_at + sittings.GRACE:
        return UncountedTry(test, "outside_sitting")
    is_recorded = attempt.source is RecordingSource.microphone
    return UncountedTry(test, "no_try_left" if is_recorded else "not_recorded_here")
