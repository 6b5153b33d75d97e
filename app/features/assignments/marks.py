"""Computing assignment marks. A teacher's score overrides the engine's."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.assignments import Assignment, MarkingRule, Submission
from app.models.attempts import Attempt
from app.models.lessons import Item
from app.models.visibility import learners_in


class _SubmissionRow(NamedTuple):
    attempt_id: int
    score: int
    is_reviewed: bool
    is_late: bool
    is_reworded: bool


@dataclass(frozen=True)
class ItemGrade:
    """One learner's mark for one item.

    `attempt_id` is the attempt that gave it or, for a mean, the latest. `is_reworded` means that the item's
    text has changed since.
    """

    score: int
    attempt_id: int
    tries: int
    is_reviewed: bool
    is_late: bool
    is_reworded: bool


@dataclass(frozen=True)
class LearnerMarks:
    """One learner's marks, by item id."""

    learner: User
    marks: Mapping[int, ItemGrade]

    @property
    def score(self) -> int | None:
        """Mean mark over the attempted items."""
        return _rounded_mean(mark.score for mark in self.marks.values())


@dataclass(frozen=True)
class MarkGrid:
    """An assignment's marks, learners by items. `assignment` must have its lesson's items loaded."""

    assignment: Assignment
    lines: Sequence[LearnerMarks]

    @property
    def items(self) -> Sequence[Item]:
        return self.assignment.lesson.items

    @property
    def not_started(self) -> list[User]:
        return [line.learner for line in self.lines if not line.marks]

    @property
    def finished(self) -> int:
        return sum(0 < len(line.marks) == len(self.items) for line in self.lines)

    @property
    def score(self) -> int | None:
        return _rounded_mean(score for line in self.lines if (score := line.score) is not None)

    def score_of(self, item: Item) -> int | None:
        return _rounded_mean(line.marks[item.id].score for line in self.lines if item.id in line.marks)


def mark_grids(db: Session, assignments: Sequence[Assignment], learners: Sequence[User]) -> list[MarkGrid]:
    """Build each assignment's mark grid, in a single query."""
    query = (
        select(
            Submission.assignment_id,
            Submission.learner_id,
            Submission.item_id,
            Attempt.id,
            Attempt.score,
            Attempt.teacher_score.is_not(None),
            Attempt.created_at > Assignment.due_at,
            Attempt.text != Item.text,
        )
        .select_from(Submission)
        .join(Attempt, Attempt.id == Submission.attempt_id)
        .join(Assignment, Assignment.id == Submission.assignment_id)
        .join(Item, Item.id == Submission.item_id)
        .where(
            Submission.assignment_id.in_([assignment.id for assignment in assignments]),
            Submission.learner_id.in_([learner.id for learner in learners]),
            Attempt.score.is_not(None),
        )
        .order_by(Attempt.id)
    )
    tries: dict[tuple[int, int], dict[int, list[_SubmissionRow]]] = defaultdict(lambda: defaultdict(list))
    for assignment_id, learner_id, item_id, *facts in db.execute(query):
        tries[assignment_id, learner_id][item_id].append(_SubmissionRow._make(facts))

    def line(assignment: Assignment, learner: User) -> LearnerMarks:
        own = tries[assignment.id, learner.id]
        return LearnerMarks(learner, {item_id: _mark(own[item_id], assignment.counting) for item_id in own})

    return [MarkGrid(each, [line(each, learner) for learner in learners]) for each in assignments]


def items_tried(db: Session, assignments: Sequence[Assignment], class_id: int) -> dict[int, list[int]]:
    """By assignment, the number of items tried by each learner who has started."""
    counts: dict[int, list[int]] = {assignment.id: [] for assignment in assignments}
    for assignment_id, items in db.execute(
        select(Submission.assignment_id, func.count(Submission.item_id.distinct()))
        .where(Submission.assignment_id.in_(list(counts)), Submission.learner_id.in_(learners_in(class_id)))
        .group_by(Submission.assignment_id, Submission.learner_id)
    ):
        counts[assignment_id].append(items)
    return counts


def latest_submissions(assignment: Assignment) -> Select[int]:
    """Subquery of each enrolled learner's latest submitted attempt id for each item."""
    return (
        select(func.max(Submission.attempt_id))
        .where(Submission.assignment_id == assignment.id)
        .where(Submission.learner_id.in_(learners_in(assignment.class_id)))
        .group_by(Submission.learner_id, Submission.item_id)
    )


def _mark(tries: Sequence[_SubmissionRow], counting: MarkingRule) -> ItemGrade:
    counted = {
        MarkingRule.best: [max(reversed(tries), key=lambda each: each.score)],
        MarkingRule.latest: tries[-1:],
        MarkingRule.mean: tries,
    }[counting]
    return ItemGrade(
        score=_rounded_mean(each.score for each in counted) or 0,
        attempt_id=counted[-1].attempt_id,
        tries=len(tries),
        is_reviewed=any(each.is_reviewed for each in counted),
        is_late=tries[0].is_late,
        is_reworded=any(each.is_reworded for each in counted),
    )


def _rounded_mean(scores: Iterable[int]) -> int | None:
    """Mean rounded half up, as spreadsheets do. None for no scores."""
    listed = list(scores)
    return (2 * sum(listed) + len(listed)) // (2 * len(listed)) if listed else None
