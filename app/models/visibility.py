"""Access-control subqueries for who teaches whom. Every teacher visibility rule builds on these."""

from sqlalchemy import BindParameter, ColumnElement, Select, exists, select, true
from sqlalchemy.orm import QueryableAttribute

from app.models.accounts import User
from app.models.assignments import Assignment, Recipient, Submission
from app.models.attempts import Attempt
from app.models.classes import ClassTeacher, Enrolment
from app.models.lessons import Item, Lesson


def classes_of(teacher: User) -> Select[int]:
    """The ids of a teacher's classes, archived ones too. Someone who no longer teaches has none."""
    query = select(ClassTeacher.class_id).where(ClassTeacher.teacher_id == teacher.id)
    return query if teacher.teaches else query.where(ClassTeacher.class_id.is_(None))


def learners_of(teacher: User) -> Select[int]:
    """The ids of the learners in a teacher's classes."""
    return select(Enrolment.learner_id).where(Enrolment.class_id.in_(classes_of(teacher)))


def learners_in(class_id: int) -> Select[int]:
    return select(Enrolment.learner_id).where(Enrolment.class_id == class_id)


def given_to(learner_id: int | QueryableAttribute[int] | BindParameter[int]) -> ColumnElement[bool]:
    """SQL filter for the assignments, among those of a learner's classes, that are meant for them."""
    is_chosen = exists().where(Recipient.assignment_id == Assignment.id, Recipient.learner_id == learner_id)
    return Assignment.is_for_all | is_chosen.correlate_except(Recipient)


def visible_to(viewer: User) -> ColumnElement[bool]:
    """SQL filter for the attempts that a user may see and hear: their own, those they teach, or all.

    Their own exclude those of a test whose results are held.
    """
    if viewer.is_admin:
        return true()
    own = (Attempt.learner_id == viewer.id) & ~Attempt.is_held
    return own | taught_by(viewer) if viewer.teaches else own


def taught_by(teacher: User) -> ColumnElement[bool]:
    """SQL filter for the attempts that a teacher teaches.

    A class's teachers get its learners' attempts, except homework for another class. A lesson's owner gets
    the attempts at it by learners who are in no class.
    """
    handed_in = select(Submission.attempt_id).where(Submission.attempt_id == Attempt.id).correlate(Attempt)
    for_them = handed_in.join(Assignment).where(Assignment.class_id.in_(classes_of(teacher)))
    in_their_class = Attempt.learner_id.in_(learners_of(teacher)) & (~handed_in.exists() | for_them.exists())
    their_items = select(Item.id).join(Lesson).where(Lesson.owner_id == teacher.id).correlate(None)
    enrolled = exists().where(Enrolment.learner_id == Attempt.learner_id).correlate(Attempt)
    return in_their_class | (Attempt.item_id.in_(their_items) & ~enrolled & ~handed_in.exists())
