"""Comparing classes with each other, and one period with another."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.spreadsheets.writing import Sheet
from app.features.assignments import marks
from app.features.assignments.measures import SCORES
from app.features.reports.periods import Period
from app.models.assignments import Assignment
from app.models.attempts import Attempt
from app.models.base import now
from app.models.classes import Enrolment, SchoolClass
from app.models.lessons import Item

COLUMNS = (
    "learners_who_recorded",
    "recordings",
    "per_cent_done",
    "mark",
    "words_correct_per_minute",
    *SCORES,
)


@dataclass
class PeriodFigures:
    """What some learners did in a period. `values` holds each measure's values by learner id."""

    recordings: dict[int, int] = field(default_factory=dict)
    items_set: int = 0
    items_done: int = 0
    values: dict[str, dict[int, list[int]]] = field(
        default_factory=lambda: defaultdict(lambda: defaultdict(list))
    )

    @property
    def cells(self) -> dict[str, int | None]:
        """A value for each of `COLUMNS`. Means are per learner first, so that keen ones do not weigh more."""
        found = {
            "learners_who_recorded": len(self.recordings),
            "recordings": sum(self.recordings.values()),
            "per_cent_done": round(100 * self.items_done / self.items_set) if self.items_set else None,
        }
        for name, by_learner in self.values.items():
            found[name] = marks.rounded_mean(marks.rounded_mean(own) or 0 for own in by_learner.values())
        return {name: found.get(name) for name in COLUMNS}


@dataclass(frozen=True)
class ComparedClass:
    """One class's figures for each period. `school_class` is None for all classes together."""

    school_class: SchoolClass | None
    learners: int
    periods: Sequence[PeriodFigures]

    @property
    def change(self) -> int | None:
        """Mean change of mark from the second period to the first, among learners with a mark in both."""
        if len(self.periods) < 2:
            return None
        new, old = (each.values.get("mark", {}) for each in self.periods)
        changes = [
            sum(new[each]) / len(new[each]) - sum(old[each]) / len(old[each]) for each in new if each in old
        ]
        return round(sum(changes) / len(changes)) if changes else None


def compare(db: Session, periods: Sequence[Period]) -> list[ComparedClass]:
    """Each class, and last all together. An archived class is listed only if it had work in a period."""
    members: dict[int, set[int]] = defaultdict(set)
    for class_id, learner_id in db.execute(select(Enrolment.class_id, Enrolment.learner_id)):
        members[class_id].add(learner_id)
    figures = [_figures(db, period, members) for period in periods]
    listed = [
        each
        for each in db.scalars(select(SchoolClass).order_by(SchoolClass.name, SchoolClass.id))
        if not each.archived or any(by_class[each.id].items_set for by_class in figures)
    ]
    everyone = {learner_id for each in listed for learner_id in members[each.id]}
    for by_class in figures:
        by_class[None].recordings = {
            key: n for each in listed for key, n in by_class[each.id].recordings.items()
        }
    rows = [ComparedClass(each, len(members[each.id]), [own[each.id] for own in figures]) for each in listed]
    return [*rows, ComparedClass(None, len(everyone), [own[None] for own in figures])] if rows else []


def as_sheet(rows: Sequence[ComparedClass], periods: Sequence[Period]) -> Sheet:
    header = [
        "class",
        "term",
        "first day",
        "last day",
        "learners",
        *(name.replace("_", " ") for name in COLUMNS),
    ]
    lines = (
        [
            row.school_class.name if row.school_class else "All classes",
            period.term.name if period.term else None,
            str(period.first_day),
            str(period.last_day),
            row.learners,
            *figures.cells.values(),
        ]
        for row in rows
        for period, figures in zip(periods, row.periods, strict=True)
    )
    return Sheet("Classes", [header, *lines])


def _figures(db: Session, period: Period, members: dict[int, set[int]]) -> dict[int | None, PeriodFigures]:
    """By class id, with the marks of all classes under None. An assignment belongs to its due date."""
    figures: dict[int | None, PeriodFigures] = defaultdict(PeriodFigures)
    recorded = select(Attempt.learner_id, func.count()).where(period.covers(Attempt.created_at))
    recordings = dict(db.execute(recorded.group_by(Attempt.learner_id)).all())
    for class_id, own in members.items():
        figures[class_id].recordings = {each: recordings[each] for each in own if each in recordings}
    size = select(func.count()).where(Item.lesson_id == Assignment.lesson_id).scalar_subquery()
    sizes = dict(db.execute(select(Assignment, size).where(period.covers(Assignment.due_at))).all())
    due = [assignment for assignment in sizes if assignment.has_opened_by(now())]
    grades = marks.item_grades(db, due, select(Enrolment.learner_id))
    given = marks.recipients_among(db, due, set().union(*members.values()))
    for assignment in due:
        for learner_id in given[assignment.id] & members[assignment.class_id]:
            done = grades[assignment.id, learner_id].values()
            values = _values(assignment, list(done))
            for each in (figures[assignment.class_id], figures[None]):
                each.items_set += sizes[assignment]
                each.items_done += len(done)
                for name, value in values.items():
                    each.values[name][learner_id].append(value)
    return figures


def _values(assignment: Assignment, done: Sequence[marks.ItemGrade]) -> dict[str, int]:
    """One learner's values in one assignment. Speed counts only in a timed reading."""
    measures = marks.measures_over_items(done)
    names = (*SCORES, "words_correct_per_minute") if assignment.timed_seconds else SCORES
    values = {name: measures[name] for name in names if measures}
    mark = marks.rounded_mean(grade.score for grade in done)
    return values if mark is None else {"mark": mark, **values}
