"""Setting and changing assignments."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import Session, joinedload

from app.core.errors import Invalid, NotFound
from app.features.assignments import grades
from app.features.classes import service as classes
from app.models import audit
from app.models.accounts import User
from app.models.assignments import Assignment, MarkingRule, Recipient, Sitting, Submission
from app.models.base import now
from app.models.classes import SchoolClass
from app.models.lessons import Lesson
from app.models.strictness import Strictness
from app.models.visibility import learners_in


@dataclass(frozen=True, kw_only=True)
class AssignmentTerms:
    due_at: datetime
    max_attempts: int | None = None
    strictness: Strictness = Strictness.standard
    counting: MarkingRule = MarkingRule.best
    opens_at: datetime | None = None
    timed_seconds: int | None = None
    test_minutes: int | None = None


@dataclass(frozen=True)
class Audience:
    """The learners who get an assignment that is not for the whole class, and the group that they form."""

    learner_ids: frozenset[int]
    group_name: str | None = None


def create(
    db: Session,
    school_class: SchoolClass,
    lesson: Lesson,
    terms: AssignmentTerms,
    audience: Audience | None = None,
) -> Assignment:
    """Assign a lesson to a class, or to a part of it. `lesson` must have its items loaded."""
    classes.require_not_archived(school_class)
    if not lesson.items:
        raise Invalid("That lesson has no items yet. Add some, then assign it.")
    _check_audience(db, school_class.id, audience)
    assignment = Assignment(class_id=school_class.id, lesson_id=lesson.id, **asdict(terms))
    db.add(assignment)
    db.flush()
    _give(db, assignment, audience)
    return assignment


def change(
    db: Session, assignment: Assignment, terms: AssignmentTerms, audience: Audience | None = None
) -> None:
    """Change the terms. Existing submissions stay, even under a lower limit or an earlier date."""
    kind = terms.test_minutes is not None, terms.timed_seconds
    if kind != (assignment.is_test, assignment.timed_seconds) and _is_started(db, assignment):
        raise Invalid(
            "Learners have started, so you cannot change whether this is a test, or its timed reading. "
            "Assign the lesson again instead."
        )
    if audience is None or audience.learner_ids != recipients(db, assignment):
        _check_audience(db, assignment.class_id, audience)
        _give(db, assignment, audience)
    for name, value in asdict(terms).items():
        setattr(assignment, name, value)
    grades.assignment_changed(db, assignment)


def recipients(db: Session, assignment: Assignment) -> frozenset[int] | None:
    """The ids of the learners whom an assignment was given to, or None for the whole class."""
    if assignment.is_for_all:
        return None
    return frozenset(db.scalars(select(Recipient.learner_id).filter_by(assignment_id=assignment.id)))


def remove(db: Session, teacher: User, school_class: SchoolClass, assignment: Assignment) -> None:
    """Delete an assignment and its marks. The attempts remain as practice, and are no longer held."""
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


def _check_audience(db: Session, class_id: int, audience: Audience | None) -> None:
    if audience is None:
        return
    if not audience.learner_ids:
        raise Invalid("Nobody would get this. Tick some learners, or choose the whole class.")
    if not audience.learner_ids <= set(db.scalars(learners_in(class_id))):
        raise Invalid("A learner whom you ticked has left the class. Check the list, and save again.")


def _give(db: Session, assignment: Assignment, audience: Audience | None) -> None:
    assignment.is_for_all, assignment.group_name = audience is None, audience.group_name if audience else None
    db.execute(delete(Recipient).where(Recipient.assignment_id == assignment.id))
    if audience:
        db.add_all(Recipient(assignment_id=assignment.id, learner_id=each) for each in audience.learner_ids)


def _is_started(db: Session, assignment: Assignment) -> bool:
    submitted = exists().where(Submission.assignment_id == assignment.id)
    return bool(db.scalar(select(submitted | exists().where(Sitting.assignment_id == assignment.id))))
