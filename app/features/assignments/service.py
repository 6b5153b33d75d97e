"""Setting and changing assignments."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, joinedload

from app.core.errors import Invalid, NotFound
from app.features.classes import service as classes
from app.models import audit
from app.models.accounts import User
from app.models.assignments import Assignment, MarkingRule
from app.models.base import now
from app.models.classes import SchoolClass
from app.models.lessons import Lesson
from app.models.strictness import Strictness


@dataclass(frozen=True, kw_only=True)
class AssignmentTerms:
    due_at: datetime
    max_attempts: int | None = None
    strictness: Strictness = Strictness.standard
    counting: MarkingRule = MarkingRule.best


def create(db: Session, school_class: SchoolClass, lesson: Lesson, terms: AssignmentTerms) -> Assignment:
    """Assign a lesson to a class. `lesson` must have its items loaded."""
    classes.require_not_archived(school_class)
    if not lesson.items:
        raise Invalid("That lesson has no items yet. Add some, then assign it.")
    assignment = Assignment(class_id=school_class.id, lesson_id=lesson.id, **asdict(terms))
    db.add(assignment)
    db.flush()
    return assignment


def change(assignment: Assignment, terms: AssignmentTerms) -> None:
    """Change the terms. Existing submissions stay, even under a lower limit or an earlier date."""
    for name, value in asdict(terms).items():
        setattr(assignment, name, value)


def remove(db: Session, teacher: User, school_class: SchoolClass, assignment: Assignment) -> None:
    """Delete an assignment and its marks. The attempts remain as practice."""
    summary = f"The assignment “{assignment.lesson.title}” of {school_class.name}"
    audit.record(db, teacher, audit.Action.deletion, summary)
    db.execute(delete(Assignment).where(Assignment.id == assignment.id))


def of_class(db: Session, school_class: SchoolClass) -> Sequence[Assignment]:
    """A class's assignments by due date, each with its lesson and items loaded."""
    return db.scalars(
        select(Assignment)
        .where(Assignment.class_id == school_class.id)
        .options(joinedload(Assignment.lesson).selectinload(Lesson.items))
        .order_by(Assignment.due_at, Assignment.id)
    ).all()


def pick(assignments: Sequence[Assignment], assignment_id: int) -> Assignment:
    found = next((each for each in assignments if each.id == assignment_id), None)
    if found is None:
        raise NotFound
    return found


def current(assignments: Sequence[Assignment]) -> Assignment | None:
    """The assignment whose due date is nearest to now, past or future."""
    moment = now()
    return min(reversed(assignments), key=lambda each: abs(each.due_at - moment), default=None)
