"""The assignment behind a resource link, which is made at its first launch."""

from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import NotFound
from app.features.assignments import grades
from app.features.assignments import service as assignments
from app.features.federation.identities import plain_text
from app.features.lessons import service as lessons
from app.features.lti.messages import LaunchMessage
from app.models.assignments import Assignment
from app.models.base import now
from app.models.classes import SchoolClass
from app.models.lti import LtiChoice, LtiCourse, LtiLink

CHOICE_PARAMETER, DUE_PARAMETER = "sayable_choice", "sayable_due"

_DEFAULT_TIME_TO_DO = timedelta(days=180)
_COPIED_TERMS = ("max_attempts", "strictness", "counting", "timed_seconds", "test_minutes")


def resolve(db: Session, course: LtiCourse, message: LaunchMessage) -> LtiLink | None:
    """The launch's link, or None for one that names no work, as in a course's menu. Hold the write lock."""
    custom = message.custom or {}
    code = plain_text(custom.get(CHOICE_PARAMETER))
    if not code or message.resource_link is None:
        return None
    key = {"class_id": course.class_id, "resource_link_id": message.resource_link.id}
    link = db.scalar(select(LtiLink).filter_by(**key))
    if link and link.choice_code != code:  # The teacher has chosen other work for this link.
        db.delete(link)
        db.flush()
        link = None
    if link is None:
        assignment = _assignment(db, course, code, _due_date(plain_text(custom.get(DUE_PARAMETER))))
        link = LtiLink(choice_code=code, assignment_id=assignment.id, **key)
        db.add(link)
    column = message.grades and message.grades.lineitem
    if column and column != link.line_item_url:
        link.line_item_url = column
        db.flush()
        grades.assignment_changed(db, db.get_one(Assignment, link.assignment_id))
    return link


def _assignment(db: Session, course: LtiCourse, code: str, due_at: datetime) -> Assignment:
    choice = db.get(LtiChoice, code)
    if choice is None or choice.platform_id != course.platform_id:
        raise NotFound("This link's lesson is no longer here. Ask your teacher to choose it again.")
    chosen = db.get(Assignment, choice.assignment_id) if choice.assignment_id else None
    if chosen and chosen.class_id == course.class_id:
        return chosen
    # In a copy of the course, a test stays a test.
    copied = {name: getattr(chosen, name) for name in _COPIED_TERMS} if chosen else {}
    terms = assignments.AssignmentTerms(due_at=due_at, **copied)
    school_class = db.get_one(SchoolClass, course.class_id)
    return assignments.create(db, school_class, lessons.get(db, choice.lesson_id), terms)


def _due_date(substituted: str) -> datetime:
    """The platform's due date. One that has none sends nothing, or the variable's own name."""
    with suppress(ValueError):
        due_at = datetime.fromisoformat(substituted)
        if due_at.tzinfo and 2000 < due_at.year < 3000:
            return due_at
    return now() + _DEFAULT_TIME_TO_DO
