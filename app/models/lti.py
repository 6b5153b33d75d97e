"""The tables of LTI 1.3: platforms, signing keys, linked courses and the queue of marks."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt


class LtiPlatform(Base):
    """A learning platform. Only its `origins` are contacted, and only they may frame the pages.

    While it awaits dynamic registration, it has an `invitation_hash`, and no issuer or client id.
    """

    __tablename__ = "lti_platforms"
    __table_args__ = (UniqueConstraint("issuer", "client_id"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    origins: Mapped[list[str]] = mapped_column(JSON)
    issuer: Mapped[str | None]
    client_id: Mapped[str | None]
    deployments: Mapped[list[str]] = mapped_column(JSON, default=list)
    login_url: Mapped[str] = mapped_column(default="")
    token_url: Mapped[str] = mapped_column(default="")
    token_audience: Mapped[str] = mapped_column(default="")
    keys_url: Mapped[str] = mapped_column(default="")
    invitation_hash: Mapped[str | None]
    created_at: Mapped[CreatedAt]


class LtiKey(Base):
    """One of Sayable's RSA keys. A retired key loses its private half, and is published for a while yet."""

    __tablename__ = "lti_keys"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    public_jwk: Mapped[dict[str, Any]] = mapped_column(JSON)
    private_pem: Mapped[str | None]
    created_at: Mapped[CreatedAt]
    retired_at: Mapped[datetime | None]


class LtiKnownSubject(Base):
    """A hash of each platform user who has had an account, so that no roster brings back an erased one."""

    __tablename__ = "lti_known_subjects"

    platform_id: Mapped[int] = mapped_column(
        ForeignKey("lti_platforms.id", ondelete="CASCADE"), primary_key=True
    )
    subject_hash: Mapped[str] = mapped_column(primary_key=True)


class LtiCourse(Base):
    """The platform's context that a class stands for. `members_url` is its Names and Roles service."""

    __tablename__ = "lti_courses"
    __table_args__ = (UniqueConstraint("platform_id", "deployment_id", "context_id"),)

    class_id: Mapped[int] = mapped_column(ForeignKey("classes.id", ondelete="CASCADE"), primary_key=True)
    platform_id: Mapped[int] = mapped_column(ForeignKey("lti_platforms.id", ondelete="CASCADE"))
    deployment_id: Mapped[str]
    context_id: Mapped[str]
    members_url: Mapped[str | None]
    roster_due_at: Mapped[datetime | None] = mapped_column(index=True)
    roster_read_at: Mapped[datetime | None]
    roster_fault: Mapped[str | None]


class LtiChoice(Base):
    """What a teacher picked by deep linking.

    The platform holds only the random `code`, so editing a link there opens nobody else's lesson.
    """

    __tablename__ = "lti_choices"

    code: Mapped[str] = mapped_column(primary_key=True)
    platform_id: Mapped[int] = mapped_column(ForeignKey("lti_platforms.id", ondelete="CASCADE"), index=True)
    lesson_id: Mapped[int] = mapped_column(ForeignKey("lessons.id", ondelete="CASCADE"), index=True)
    assignment_id: Mapped[int | None] = mapped_column(
        ForeignKey("assignments.id", ondelete="SET NULL"), index=True
    )


class LtiLink(Base):
    """A resource link, the assignment that it opens, and the gradebook column that gets its marks."""

    __tablename__ = "lti_links"
    __table_args__ = (UniqueConstraint("class_id", "resource_link_id"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(primary_key=True)
    class_id: Mapped[int] = mapped_column(ForeignKey("lti_courses.class_id", ondelete="CASCADE"))
    resource_link_id: Mapped[str]
    choice_code: Mapped[str]
    assignment_id: Mapped[int] = mapped_column(ForeignKey("assignments.id", ondelete="CASCADE"), index=True)
    line_item_url: Mapped[str | None]


class LtiDelivery(Base):
    """The state of one learner's mark on its way to one column. It waits while `due_at` is set.

    Each change raises `revision`. `stamped_at` is the timestamp under which `stamped_revision` is sent.
    `delivered` describes the score that the platform is known to hold.
    """

    __tablename__ = "lti_deliveries"

    link_id: Mapped[int] = mapped_column(ForeignKey("lti_links.id", ondelete="CASCADE"), primary_key=True)
    learner_id: Mapped[int] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    revision: Mapped[int]
    changed_at: Mapped[datetime]
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    leased_until: Mapped[datetime | None]
    stamped_revision: Mapped[int | None]
    stamped_at: Mapped[datetime | None]
    delivered: Mapped[str | None]
    failures: Mapped[int] = mapped_column(default=0)
    fault: Mapped[str | None]
