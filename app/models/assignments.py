"""The tables of assignments."""

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Enum, ForeignKey, UniqueConstraint, true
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
    """A lesson set for a class or, unless `is_for_all`, for its `Recipient`s.

    `max_attempts` is for each item, and None is no limit. `timed_seconds` makes each item a timed reading.
    `test_minutes` makes it a test with that time limit, whose results are held until `released_at`.
    `group_name` is the group that the recipients were taken from.
    """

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
    opens_at: Mapped[datetime | None]
    is_for_all: Mapped[bool] = mapped_column(default=True, server_default=true())
    group_name: Mapped[str | None]
    timed_seconds: Mapped[int | None]
    test_minutes: Mapped[int | None]
    released_at: Mapped[datetime | None]

    school_class: Mapped[SchoolClass] = relationship(lazy="raise")
    lesson: Mapped[Lesson] = relationship(lazy="raise")

    @property
    def is_test(self) -> bool:
        return self.test_minutes is not None

    @property
    def holds_results(self) -> bool:
        return self.is_test and self.released_at is None

    def has_opened_by(self, moment: datetime) -> bool:
        return self.opens_at is None or self.opens_at <= moment


class Recipient(Base):
    """A learner who was given an assignment that is not for the whole class."""

    __tablename__ = "recipients"

    assignment_id: Mapped[int] = mapped_column(
        ForeignKey("assignments.id", ondelete="CASCADE"), primary_key=True
    )
    learner_id: Mapped[int] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), primary_key=True, index=True
    )


class Sitting(Base):
    """The time that a learner has for a test. It ends early when they finish."""

    __tablename__ = "sittings"

    assignment_id: Mapped[int] = mapped_column(
        ForeignKey("assignments.id", ondelete="CASCADE"), primary_key=True
    )
    learner_id: Mapped[int] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), primary_key=True, index=True
    )
    started_at: Mapped[datetime]
    ends_at: Mapped[datetime]


class AttemptInTest(Base):
    """An attempt at an item of a test, counted or not. It is held until the test's results are released."""

    __tablename__ = "attempts_in_tests"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    assignment_id: Mapped[int] = mapped_column(
        ForeignKey("assignments.id", ondelete="CASCADE"), primary_key=True, index=True
    )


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


class ReadingMeasures(Base):
    """A submitted attempt's separate scores, speed and error counts, after a teacher's corrections.

    `reading_accuracy` is the percentage of the words reached that were correct.
    """

    __tablename__ = "reading_measures"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    accuracy: Mapped[int]
    fluency: Mapped[int]
    prosody: Mapped[int]
    completeness: Mapped[int]
    words_correct_per_minute: Mapped[int]
    reading_accuracy: Mapped[int]
    mispronunciations: Mapped[int]
    omissions: Mapped[int]
    insertions: Mapped[int]
    repetitions: Mapped[int]
    self_corrections: Mapped[int]
