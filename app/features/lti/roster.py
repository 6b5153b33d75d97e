"""Names and Role Provisioning Services 2.0: a class's members, read from its course."""

from datetime import timedelta
from itertools import islice
from typing import Any

from pydantic import ValidationError
from sqlalchemy import select, update
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Invalid, Problem
from app.features.classes import service as classes
from app.features.federation import identities
from app.features.federation.outbound import RemoteFailure
from app.features.lti import members, messages, platforms, services
from app.jobs.context import DataContext
from app.models.accounts import User
from app.models.base import now
from app.models.classes import SchoolClass
from app.models.lti import LtiCourse, LtiPlatform

_ACCEPT = {"Accept": "application/vnd.ims.lti-nrps.v2.membershipcontainer+json"}
_MAX_PAGES, _MAX_MEMBERS = 500, 20_000
_BATCH_SIZE = 100
"""Members for each transaction, so that a large course does not hold the write lock for long."""
_LEASE = timedelta(minutes=15)


class CourseMember(messages.ClaimModel):
    user_id: messages.Identifier
    roles: list[str]
    status: str | None = None
    name: Any = None
    given_name: Any = None
    family_name: Any = None


class MembersPage(messages.ClaimModel):
    members: list[CourseMember]


def read_next(ctx: DataContext) -> bool:
    """Background task: read one roster that a teacher's launch has asked for."""
    with ctx.transactions() as db:
        course = db.scalar(select(LtiCourse).where(LtiCourse.roster_due_at <= now()).limit(1))
        if course is None:
            return False
        lease = update(LtiCourse).filter_by(class_id=course.class_id, roster_due_at=course.roster_due_at)
        is_mine = db.scalar(lease.values(roster_due_at=now() + _LEASE).returning(LtiCourse.class_id))
        db.commit()
        if is_mine:
            read(db, course)
    return True


def read(db: Session, course: LtiCourse) -> None:
    """Make the class match its course, and commit. After a failure, `roster_fault` has the cause.

    Nobody is added or removed unless every page has arrived.
    """
    platform = platforms.get(db, course.platform_id)
    try:
        classes.require_not_archived(db.get_one(SchoolClass, course.class_id))
        _apply(db, platform, course, _fetch(db, platform, course))
        course.roster_read_at, course.roster_fault = now(), None
    except Problem as problem:
        db.rollback()
        course.roster_fault = str(problem)
    course.roster_due_at = None
    db.commit()


def _fetch(db: Session, platform: LtiPlatform, course: LtiCourse) -> list[CourseMember]:
    url = course.members_url
    if not url:
        raise Invalid("The platform does not share this course's members. Its admin can turn that on.")
    found: list[CourseMember] = []
    seen: set[str] = set()
    while url:
        if url in seen or len(seen) >= _MAX_PAGES or len(found) > _MAX_MEMBERS:
            raise RemoteFailure("The platform's list of members does not end.")
        seen.add(url)
        reply = services.call(db, platform, services.MEMBERS_SCOPE, "GET", url, _ACCEPT)
        try:
            found += MembersPage.model_validate(reply.json()).members
        except ValidationError:
            raise RemoteFailure("The platform's list of members cannot be read.") from None
        url = reply.next_url
    if not found:  # It would hold at least the teacher who asked.
        raise RemoteFailure("The platform's list of members is empty.")
    return found


def _apply(db: Session, platform: LtiPlatform, course: LtiCourse, listed: list[CourseMember]) -> None:
    staying, active = set(), (member for member in listed if member.status in (None, "Active"))
    while batch := list(islice(active, _BATCH_SIZE)):
        lock_for_writing(db)
        for member in batch:
            role, identity = messages.course_role(member.roles), members.find(db, platform, member.user_id)
            if role and not identity and not members.has_had_account(db, platform, member.user_id):
                identity = members.create(db, platform, member.user_id, identities.name_in(dict(member)))
            if role and identity:
                staying.add(identity.user_id)
                if not db.get_one(User, identity.user_id).is_admin:
                    members.seat(db, platform, course.class_id, identity, role)
        db.commit()
    members.unseat_others(db, platform, course.class_id, staying)
