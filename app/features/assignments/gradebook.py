"""Exporting a class's marks as spreadsheet sheets."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from app.core.spreadsheets.writing import Sheet
from app.features.assignments.marks import LearnerMarks, MarkGrid
from app.features.lessons.writing import display_text
from app.models.accounts import User

_Row = list[str | int | None]


def summary_sheet(learners: Sequence[User], grids: Sequence[MarkGrid], zone: ZoneInfo) -> Sheet:
    """A row for each learner, with their score and their number of items done in each assignment."""
    header: _Row = ["name", "username"]
    rows: list[_Row] = [[learner.name, learner.username] for learner in learners]
    for grid in grids:
        title = f"{grid.assignment.lesson.title} ({grid.assignment.due_at.astimezone(zone).date()})"
        header += [f"{title}: score", f"{title}: done of {len(grid.items)}"]
        for row, line in zip(rows, grid.lines, strict=True):
            row += [line.score, len(line.marks)]
    return Sheet("Gradebook", [header, *rows])


def detail_sheet(grid: MarkGrid, number: int) -> Sheet:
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
    ]
