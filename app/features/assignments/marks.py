"""Computing assignment marks. A teacher's score overrides the engine's."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.features.assignments.measures import ERRORS, NAMES
from app.models.accounts import User
from app.models.assignments import Assignment, MarkingRule, ReadingMeasures, Recipient, Submission
from app.models.attempts import Attempt, RecordingSource
from app.models.lessons import Item
from app.models.visibility import given_to, learners_in

Measures: TypeAlias = Mapping[str, int]
"""Values by the names in `measures.NAMES`. It is empty where the engine scored nothing."""


class SubmittedTry(NamedTuple):
    attempt_id: int
    score: int
    is_reviewed: bool
    is_late: bool
    is_reworded: bool
    is_uploaded: bool
    measures: Measures


@dataclass(frozen=True)
class ItemGrade:
    """One learner's mark for one item, from those of their `tries` that are `counted`."""

    tries: Sequence[SubmittedTry]
    counted: Sequence[SubmittedTry]

    @property
    def score(self) -> int:
        return rounded_mean(each.score for each in self.counted) or 0

    @property
    def attempt_id(self) -> int:
        """The attempt that gave the mark or, for a mean, the latest."""
        return self.counted[-1].attempt_id

    @property
    def measures(self) -> Measures:
        return mean_measures(each.measures for each in self.counted)

    @property
    def is_reviewed(self) -> bool:
        return any(each.is_reviewed for each in self.counted)

    @property
    def is_late(self) -> bool:
        return self.tries[0].is_late

    @property
    def is_reworded(self) -> bool:
        """Whether the item's text has changed since."""
        return any(each.is_reworded for each in self.counted)

    @property
    def is_uploaded(self) -> bool:
        return any(each.is_uploaded for each in self.counted)


@dataclass(frozen=True)
class LearnerMarks:
    """One learner's marks, by item id."""

    learner: User
    marks: Mapping[int, ItemGrade]

    @property
    def score(self) -> int | None:
        """Mean mark over the attempted items."""
        return rounded_mean(mark.score for mark in self.marks.values())

    @property
    def measures(self) -> Measures:
        return measures_over_items(self.marks.values())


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
        return rounded_mean(score for line in self.lines if (score := line.score) is not None)

    @property
    def measures(self) -> Measures:
        return mean_measures(line.measures for line in self.lines)

    def score_of(self, item: Item) -> int | None:
        return rounded_mean(line.marks[item.id].score for line in self.lines if item.id in line.marks)

    def attempt_after(self, attempt_id: int) -> int | None:
        """The attempt in the cell after the one that has this try, reading by rows. None at the end."""
        cells = [line.marks[item.id] for line in self.lines for item in self.items if item.id in line.marks]
        for cell, following in pairwise(cells):
            if any(each.attempt_id == attempt_id for each in cell.tries):
                return following.attempt_id
        return None


def mark_grids(db: Session, assignments: Sequence[Assignment], learners: Sequence[User]) -> list[MarkGrid]:
    """Each assignment's grid, with a line for each of `learners` whom it was given to."""
    ids = [learner.id for learner in learners]
    grades, given = item_grades(db, assignments, ids), recipients_among(db, assignments, ids)
    return [
        MarkGrid(
            assignment,
            [
                LearnerMarks(learner, grades[assignment.id, learner.id])
                for learner in learners
                if learner.id in given[assignment.id]
            ],
        )
        for assignment in assignments
    ]


def recipients_among(
    db: Session, assignments: Sequence[Assignment], learner_ids: Collection[int]
) -> dict[int, set[int]]:
    """By assignment, those of these learners of its class whom it was given to."""
    everyone = set(learner_ids)
    given = {each.id: everyone if each.is_for_all else set() for each in assignments}
    for assignment_id, learner_id in db.execute(
        select(Recipient.assignment_id, Recipient.learner_id).where(Recipient.assignment_id.in_(list(given)))
    ):
        if learner_id in everyone:
            given[assignment_id].add(learner_id)
    return given


def item_grades(
    db: Session, assignments: Sequence[Assignment], learner_ids: Collection[int] | Select[int]
) -> defaultdict[tuple[int, int], dict[int, ItemGrade]]:
    """Marks by assignment and learner id, and then by item id, in a single query. Held ones are included."""
    rules = {assignment.id: assignment.counting for assignment in assignments}
    query = (
        select(Submission.assignment_id, Submission.learner_id, Submission.item_id, Attempt.id, Attempt.score)
        .add_columns(
            Attempt.teacher_score.is_not(None),
            (Attempt.created_at > Assignment.due_at) & Assignment.test_minutes.is_(None),
            Attempt.text != Item.text,
            Attempt.source.is_not_distinct_from(RecordingSource.upload),
            *(getattr(ReadingMeasures, name) for name in NAMES),
        )
        .select_from(Submission)
        .join(Attempt, Attempt.id == Submission.attempt_id)
        .join(Assignment, Assignment.id == Submission.assignment_id)
        .join(Item, Item.id == Submission.item_id)
        .outerjoin(ReadingMeasures, ReadingMeasures.attempt_id == Attempt.id)
        .where(Submission.assignment_id.in_(list(rules)), Submission.learner_id.in_(learner_ids))
        .where(Attempt.score.is_not(None))
        .order_by(Attempt.id)
    )
    tries: dict[tuple[int, int, int], list[SubmittedTry]] = defaultdict(list)
    for assignment_id, learner_id, item_id, *rest in db.execute(query):
        facts, values = rest[: -len(NAMES)], rest[-len(NAMES) :]
        measures = {} if values[0] is None else dict(zip(NAMES, values, strict=True))
        tries[assignment_id, learner_id, item_id].append(SubmittedTry._make((*facts, measures)))
    grades: defaultdict[tuple[int, int], dict[int, ItemGrade]] = defaultdict(dict)
    for (assignment_id, learner_id, item_id), own in tries.items():
        grades[assignment_id, learner_id][item_id] = ItemGrade(own, _counted(own, rules[assignment_id]))
    return grades


def items_tried(db: Session, assignments: Sequence[Assignment], class_id: int) -> dict[int, list[int]]:
    """By assignment, the number of items tried by each learner who has started."""
    counts: dict[int, list[int]] = {assignment.id: [] for assignment in assignments}
    for assignment_id, items in db.execute(
        select(Submission.assignment_id, func.count(Submission.item_id.distinct()))
        .join(Assignment)
        .where(Submission.assignment_id.in_(list(counts)), Submission.learner_id.in_(learners_in(class_id)))
        .where(given_to(Submission.learner_id))
        .group_by(Submission.assignment_id, Submission.learner_id)
    ):
        counts[assignment_id].append(items)
    return counts


def latest_submissions(assignment: Assignment) -> Select[int]:
    """Subquery of each enrolled learner's latest submitted attempt id for each item."""
    return (
        select(func.max(Submission.attempt_id))
        .join(Assignment)
        .where(Submission.assignment_id == assignment.id, given_to(Submission.learner_id))
        .where(Submission.learner_id.in_(learners_in(assignment.class_id)))
        .group_by(Submission.learner_id, Submission.item_id)
    )


def measures_over_items(grades: Collection[ItemGrade]) -> Measures:
    """One learner's measures for an assignment: errors are added up, and the rest averaged."""
    measured = [measures for grade in grades if (measures := grade.measures)]
    totals = {name: sum(each[name] for each in measured) for name in ERRORS if measured}
    return {**mean_measures(measured), **totals}


def mean_measures(several: Iterable[Measures]) -> Measures:
    measured = [each for each in several if each]
    if len(measured) <= 1:
        return measured[0] if measured else {}
    return {name: rounded_mean(each[name] for each in measured) or 0 for name in NAMES}


def rounded_mean(scores: Iterable[int]) -> int | None:
    """Mean rounded half up, as spreadsheets do. None for no scores."""
    listed = list(scores)
    return (2 * sum(listed) + len(listed)) // (2 * len(listed)) if listed else None


def _counted(tries: Sequence[SubmittedTry], counting: MarkingRule) -> Sequence[SubmittedTry]:
    if counting is MarkingRule.best:
        return [max(reversed(tries), key=lambda each: each.score)]
    return tries[-1:] if counting is MarkingRule.latest else tries
