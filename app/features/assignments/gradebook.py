"""Exporting a class's marks as spreadsheet sheets."""

from collections.abc import Sequence
from typing import Literal
from zoneinfo import ZoneInfo

from sqlalchemy.orm import Session

from app.core.spreadsheets.writing import Sheet, as_csv, as_xlsx
from app.features.assignments import measures
from app.features.assignments import service as assignments
from app.features.assignments.marks import LearnerMarks, MarkGrid, mark_grids
from app.features.classes import service as classes
from app.features.lessons.writing import display_text
from app.models import audit
from app.models.accounts import User
from app.models.classes import SchoolClass

_Row = list[str | int | None]
# Columns are only ever added on the right, so that a formula or a program finds the others in their place.
_CONTACT: _Row = ["student id", "email"]
_MEASURES: _Row = [name.replace("_", " ") for name in measures.NAMES]


def export(
    db: Session,
    teacher: User,
    school_class: SchoolClass,
    *,
    assignment_id: int | None,
    kind: Literal["csv", "xlsx"],
    zone: ZoneInfo,
) -> tuple[str, bytes]:
    """The title and file content of a class's gradebook, or of one assignment's. The export is audited.

    A CSV file holds only the first sheet.
    """
    exported, title = assignments.of_class(db, school_class), school_class.name
    if assignment_id:
        exported = [assignments.pick(exported, assignment_id)]
        title = f"{title}, {exported[0].lesson.title}"
    learners = classes.learners(db, school_class)
    grids = mark_grids(db, exported, learners)
    sheets = [] if assignment_id else [_summary_sheet(learners, grids, zone)]
    sheets += (_detail_sheet(grid, number) for number, grid in enumerate(grids, 1))
    content = as_csv(sheets[0]) if kind == "csv" else as_xlsx(sheets)
    audit.record(db, teacher, audit.Action.export, f"Gradebook of {title} as {kind.upper()}")
    return title, content


def _summary_sheet(learners: Sequence[User], grids: Sequence[MarkGrid], zone: ZoneInfo) -> Sheet:
    """A row for each learner, with their score, items done and measures in each assignment.

    The cells of an assignment that they were not given are empty.
    """
    header: _Row = ["name", "username"]
    rows: list[_Row] = [[learner.name, learner.username] for learner in learners]
    later_header, later_rows = list(_CONTACT), [_contact(learner) for learner in learners]
    for grid in grids:
        title = f"{grid.assignment.lesson.title} ({grid.assignment.due_at.astimezone(zone).date()})"
        header += [f"{title}: score", f"{title}: done of {len(grid.items)}"]
        later_header += [f"{title}: {name}" for name in _MEASURES]
        lines = {line.learner.id: line for line in grid.lines}
        for learner, row, later in zip(learners, rows, later_rows, strict=True):
            line = lines.get(learner.id)
            row += [line.score, len(line.marks)] if line else [None, None]
            later += _measures(line)
    whole_rows = (row + later for row, later in zip(rows, later_rows, strict=True))
    return Sheet("Gradebook", [header + later_header, *whole_rows])


def _detail_sheet(grid: MarkGrid, number: int) -> Sheet:
    """One row per learner with a mark per item. `number` makes the sheet's name unique."""
    lesson = grid.assignment.lesson
    items = (
        f"{place}. {display_text(item.text, lesson.language)}" for place, item in enumerate(grid.items, 1)
    )
    header: _Row = [
        "name",
        "username",
        "score",
        f"done of {len(grid.items)}",
        "late",
        "reviewed",
        *items,
        "note",
    ]
    header += [*_CONTACT, "uploaded", *_MEASURES]
    return Sheet(f"{number} {lesson.title}", [header, *(_detail_row(grid, line) for line in grid.lines)])


def _detail_row(grid: MarkGrid, line: LearnerMarks) -> _Row:
    marks = [line.marks.get(item.id) for item in grid.items]
    reworded = ", ".join(str(place) for place, mark in enumerate(marks, 1) if mark and mark.is_reworded)
    return [
        line.learner.name,
        line.learner.username,
        line.score,
        len(line.marks),
        sum(mark.is_late for mark in line.marks.values()),
        sum(mark.is_reviewed for mark in line.marks.values()),
        *(mark.score if mark else None for mark in marks),
        f"Earlier wording of item {reworded}" if reworded else None,
        *_contact(line.learner),
        sum(mark.is_uploaded for mark in line.marks.values()),
        *_measures(line),
    ]


def _contact(learner: User) -> _Row:
    return [learner.student_id, learner.email]


def _measures(line: LearnerMarks | None) -> _Row:
    values = line.measures if line else {}
    return [values.get(name) for name in measures.NAMES]
