"""The tables of reviews."""

from datetime import datetime

from sqlalchemy import JSON, ForeignKey, false
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.models.accounts import User
from app.models.base import Base, CreatedAt
from engine.result import Verdict


class Review(Base):
    """A teacher's judgement of an attempt. The score is the attempt's `teacher_score`.

    `verdicts` has one for every word, changed or not, so a review still says the same after rescoring.
    `result_id` is the machine's result that the teacher had in front of them, and `is_override` says
    whether they changed its score or a verdict.
    """

    __tablename__ = "reviews"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    result_id: Mapped[int] = mapped_column(ForeignKey("results.id", ondelete="CASCADE"), index=True)
    reviewer_id: Mapped[int | None] = mapped_column(ForeignKey("users.id", ondelete="SET NULL"), index=True)
    verdicts: Mapped[list[Verdict]] = mapped_column(JSON)
    comment: Mapped[str] = mapped_column(default="")
    spoken_key: Mapped[str | None]
    reviewed_at: Mapped[CreatedAt]
    read_at: Mapped[datetime | None]
    is_override: Mapped[bool] = mapped_column(default=False, server_default=false())

    reviewer: Mapped[User | None] = relationship(lazy="raise")


class ReviewRequest(Base):
    """A learner's request that a teacher review an attempt. The next review answers it."""

    __tablename__ = "second_looks"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    question: Mapped[str]
    asked_at: Mapped[CreatedAt]
    answered_at: Mapped[datetime | None] = mapped_column(index=True)
