"""A learner's view of their assignments: what is due, what is handed in, and their marks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session, joinedload

from app.core.errors import NotFound
from app.features.assignments import homework, marks, sittings
from app.features.assignments.homework import HomeworkItem
from app.features.assignments.marks import LearnerMarks
from app.models.accounts import User
from app.models.assignments import Assignment, Sitting
from app.models.base import now
from app.models.lessons import Item, Lesson


@dataclass(frozen=True)
class OwnAssignment:
    """An assignment as its learner may see it.

    `used` counts the submissions by item id. `line` has no marks while a test's results are held.
    """

    assignment: Assignment
    sitting: Sitting | None
    used: Mapping[int, int]
    line: LearnerMarks

    @property
    def items(self) -> Sequence[Item]:
        return self.assignment.lesson.items

    @property
    def next_item(self) -> Item | None:
        return next((item for item in self.items if item.id not in self.used), None)

    @property
    def has_opened(self) -> bool:
        return self.assignment.has_opened_by(now())

    @property
    def is_late(self) -> bool:
        return self.assignment.due_at < now() and not self.assignment.is_test

    @property
    def seconds_left(self) -> int:
        """Of a sitting that is running, or else 0."""
        return max(int((self.sitting.ends_at - now()).total_seconds()), 0) if self.sitting else 0

    @property
    def may_start(self) -> bool:
        return self.sitting is None and sittings.may_start(self.assignment)

    @property
    def is_due(self) -> bool:
        """Whether there is something for the learner to do now."""
        if self.assignment.is_test:
            return self.may_start or self.seconds_left > 0
        return self.has_opened and self.next_item is not None

    def task(self, item: Item) -> HomeworkItem:
        return HomeworkItem(self.assignment, self.used.get(item.id, 0), self.sitting)


def of_learner(db: Session, learner: User, *which: ColumnElement[bool]) -> list[OwnAssignment]:
    """The assignments of a learner's active classes that were given to them, soonest due first."""
    query = homework.assignments_of(learner.id).where(*which)
    rows = db.execute(query.options(joinedload(Assignment.lesson).joinedload(Lesson.items))).unique().all()
    grades = marks.item_grades(db, [assignment for assignment, _ in rows], [learner.id])
    return [
        OwnAssignment(
            assignment,
            sitting,
            {item_id: len(grade.tries) for item_id, grade in grades[assignment.id, learner.id].items()},
            LearnerMarks(learner, {} if assignment.holds_results else grades[assignment.id, learner.id]),
        )
        for assignment, sitting in rows
    ]


def get(db: Session, learner: User, assignment_id: int) -> OwnAssignment:
    for found in of_learner(db, learner, Assignment.id == assignment_id):
        return found
    raise NotFound


def of_lesson(db: Session, learner: User, lesson_id: int) -> OwnAssignment | None:
    """The opened assignment of this lesson that is due last."""
    found = of_learner(db, learner, Assignment.lesson_id == lesson_id)
    return next((work for work in reversed(found) if work.has_opened), None)
