"""What a teacher sees of a class's link to its course."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.errors import NotFound
from app.models.accounts import User
from app.models.assignments import Assignment
from app.models.classes import Enrolment
from app.models.federation import Identity
from app.models.lessons import Lesson
from app.models.lti import LtiCourse, LtiDelivery, LtiLink, LtiPlatform


@dataclass(frozen=True)
class CourseSummary:
    """`failed` counts the marks that were sent and have not arrived."""

    platform_name: str
    failed: int


@dataclass(frozen=True)
class CourseStatus:
    """`outsiders` are the learners whom the platform does not know, and whose marks stay here."""

    course: LtiCourse
    links: Sequence[tuple[LtiLink, str]]
    undelivered: Sequence[tuple[LtiDelivery, str, str]]
    outsiders: Sequence[User]


def summary(db: Session, class_id: int) -> CourseSummary | None:
    """None for a class that no platform made."""
    failed = select(func.count(LtiDelivery.fault)).join(LtiLink).where(LtiLink.class_id == class_id)
    query = select(LtiPlatform.name, failed.scalar_subquery()).join(LtiCourse)
    found = db.execute(query.where(LtiCourse.class_id == class_id)).first()
    return CourseSummary(*found) if found else None


def get_course(db: Session, class_id: int) -> LtiCourse:
    course = db.get(LtiCourse, class_id)
    if course is None:
        raise NotFound
    return course


def of_course(db: Session, course: LtiCourse) -> CourseStatus:
    links = (
        select(LtiLink, Lesson.title)
        .join_from(LtiLink, Assignment)
        .join(Lesson)
        .where(LtiLink.class_id == course.class_id)
    )
    undelivered = (
        links.with_only_columns(LtiDelivery, User.name, Lesson.title)
        .join(LtiDelivery, LtiDelivery.link_id == LtiLink.id)
        .join(User, User.id == LtiDelivery.learner_id)
        .where(LtiDelivery.due_at.is_not(None) | LtiDelivery.fault.is_not(None))
    )
    known = select(Identity.user_id).filter_by(platform_id=course.platform_id)
    outsiders = (
        select(User).join(Enrolment).where(Enrolment.class_id == course.class_id, User.id.not_in(known))
    )
    return CourseStatus(
        course,
        [(link, title) for link, title in db.execute(links.order_by(LtiLink.id))],
        [(row, name, title) for row, name, title in db.execute(undelivered.order_by(LtiLink.id, User.name))],
        db.scalars(outsiders.order_by(User.name)).all(),
    )
