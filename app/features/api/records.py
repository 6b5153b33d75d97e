"""Keyset-paged queries of classes, assignments and results, limited to what the reader may see.

A reader is a signed-in user, who gets what their pages show, or None for an API key. A key gets the whole
school except the results of unreleased tests, since its program may pass them on to learners.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Select, select, true
from sqlalchemy.orm import Session, selectinload

from app.core.errors import NotFound
from app.features.assignments import marks
from app.features.attempts import service as attempts
from app.models.accounts import User
from app.models.assignments import Assignment, Submission
from app.models.attempts import Attempt
from app.models.classes import SchoolClass
from app.models.lessons import Lesson
from app.models.visibility import classes_of, given_to, learners_in, visible_to

_Row = TypeVar("_Row", SchoolClass, User, Assignment, Attempt)
_Entry = TypeVar("_Entry")


class Cursor(NamedTuple):
    """Selects up to `limit` rows whose ids are above `after`."""

    after: int
    limit: int


@dataclass(frozen=True)
class RecordPage(Generic[_Entry]):
    """Rows in the order of their ids. `next` is the next page's `after`, or None on the last page."""

    rows: Sequence[_Entry]
    next: int | None


def classes(db: Session, reader: User | None, cursor: Cursor) -> RecordPage[SchoolClass]:
    return _page(db, select(SchoolClass).where(_readable_classes(reader)), SchoolClass, cursor)


def learners(db: Session, reader: User | None, class_id: int, cursor: Cursor) -> RecordPage[User]:
    _require_class(db, reader, class_id)
    return _page(db, select(User).where(User.id.in_(learners_in(class_id))), User, cursor)


def assignments(db: Session, reader: User | None, class_id: int, cursor: Cursor) -> RecordPage[Assignment]:
    """A class's assignments, with their lessons' items loaded."""
    _require_class(db, reader, class_id)
    with_items = selectinload(Assignment.lesson).selectinload(Lesson.items)
    return _page(db, select(Assignment).filter_by(class_id=class_id).options(with_items), Assignment, cursor)


def assignment_marks(
    db: Session, reader: User | None, assignment_id: int, cursor: Cursor
) -> RecordPage[marks.LearnerMarks]:
    """The gradebook's line for each learner who was given an assignment. Held lines have no marks."""
    assignment = db.get(Assignment, assignment_id)
    if assignment is None:
        raise NotFound
    _require_class(db, reader, assignment.class_id)
    is_given = select(Assignment.id).where(Assignment.id == assignment_id, given_to(User.id)).correlate(User)
    query = select(User).where(User.id.in_(learners_in(assignment.class_id)), is_given.exists())
    page = _page(db, query, User, cursor)
    if reader is None and assignment.holds_results:
        return RecordPage([marks.LearnerMarks(learner, {}) for learner in page.rows], page.next)
    return RecordPage(marks.mark_grids(db, [assignment], page.rows)[0].lines, page.next)


def results(
    db: Session,
    reader: User | None,
    cursor: Cursor,
    *,
    class_id: int | None,
    assignment_id: int | None,
    learner_id: int | None,
) -> RecordPage[Attempt]:
    query = select(Attempt).where(_readable_attempts(reader))
    if class_id:
        query = query.where(Attempt.learner_id.in_(learners_in(class_id)))
    if assignment_id:
        submitted = select(Submission.attempt_id).filter_by(assignment_id=assignment_id)
        query = query.where(Attempt.id.in_(submitted))
    if learner_id:
        query = query.where(Attempt.learner_id == learner_id)
    return _page(db, query, Attempt, cursor)


def result(db: Session, reader: User | None, attempt_id: int) -> Attempt:
    """One attempt, with its results and review loaded."""
    is_readable = db.scalar(select(Attempt.id).where(Attempt.id == attempt_id, _readable_attempts(reader)))
    attempt = attempts.find(db, attempt_id) if is_readable else None
    if attempt is None:
        raise NotFound
    return attempt


def _readable_classes(reader: User | None) -> ColumnElement[bool]:
    return true() if reader is None or reader.is_admin else SchoolClass.id.in_(classes_of(reader))


def _readable_attempts(reader: User | None) -> ColumnElement[bool]:
    return visible_to(reader) if reader else ~Attempt.is_held


def _require_class(db: Session, reader: User | None, class_id: int) -> None:
    if db.scalar(select(SchoolClass.id).where(SchoolClass.id == class_id, _readable_classes(reader))) is None:
        raise NotFound


def _page(db: Session, query: Select[_Row], table: type[_Row], cursor: Cursor) -> RecordPage[_Row]:
    found = db.scalars(query.where(table.id > cursor.after).order_by(table.id).limit(cursor.limit + 1)).all()
    rows = found[: cursor.limit]
    return RecordPage(rows, rows[-1].id if len(found) > cursor.limit else None)
