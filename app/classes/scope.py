"""Who teaches whom, as subqueries. Every rule on what a teacher may see starts here."""

from sqlalchemy import Select, select

from app.accounts.models import User
from app.classes.models import Enrolment, Teaching


def classes_of(teacher: User) -> Select[int]:
    """The ids of a teacher's classes, archived ones too. Someone who no longer teaches has none."""
    query = select(Teaching.class_id).where(Teaching.teacher_id == teacher.id)
    return query if teacher.teaches else query.where(Teaching.class_id.is_(None))


def learners_of(teacher: User) -> Select[int]:
    """The ids of the learners in a teacher's classes."""
    return select(Enrolment.learner_id).where(Enrolment.class_id.in_(classes_of(teacher)))


def learners_in(class_id: int) -> Select[int]:
    return select(Enrolment.learner_id).where(Enrolment.class_id == class_id)
