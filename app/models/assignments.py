"""The tables of assignments."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Enum, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt
from app.models.classes import SchoolClass
from app.models.lessons import Lesson
from app.models.strictness import Strictness


class MarkingRule(StrEnum):
    """Which of a learner's attempts at an item gives its mark."""

    best = "best"
    latest = "latest"
    mean = "mean"


class Assignment(Base):
    """A lesson set for a class. `max_attempts` is for each item, and None is no limit."""

    __tablename__ = "assignments"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    class_id: Mapped[int] = mapped_column(ForeignKey("classes.id", ondelete="CASCADE"), index=True)
    lesson_id: Mapped[int] = mapped_column(ForeignKey("lessons.id", ondelete="CASCADE"), index=True)
    due_at: Mapped[datetime]
    max_attempts: Mapped[int | None]
    strictness: Mapped[Strictness] = mapped_column(Enum(Strictness, native_enum=False, length=20))
    counting: Mapped[MarkingRule] = mapped_column(Enum(MarkingRule, native_enum=False, length=20))
    created_at: Mapped[CreatedAt]

    school_class: Mapped[SchoolClass] = relationship(lazy="raise")
    lesson: Mapped[Lesson] = relationship(lazy="raise")


class Submission(Base):
    """An attempt that counts for an assignment, as the learner's try `number` at that item, from 1.

    The unique constraint on `number` enforces the attempt limit under concurrent uploads.
    """

    __tablename__ = "submissions"
    __table_args__ = (UniqueConstraint("assignment_id", "learner_id", "item_id", "number"),)

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    assignment_id: Mapped[int] = mapped_column(
        ForeignKey("assignments.id", ondelete="CASCADE"), primary_key=True
    )
    learner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)
    item_id: Mapped[int] = mapped_column(ForeignKey("items.id", ondelete="CASCADE"), index=True)
    number: Mapped[int]
