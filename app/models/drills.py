"""The tables of the daily set."""

from datetime import date
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, Enum, ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.models.base import NEVER_REUSE_IDS, Base
from app.models.exercise import Exercise


class DrillTopic(StrEnum):
    sound = "sound"
    word = "word"


class DrillCard(Base):
    """A spaced-repetition card for a phone, a tone or a word. Dates are in the school's time zone.

    `memory` is the FSRS card after the practice on `practised_on`, and `memory_before` the same before that
    day, so that all of a day's steps make one review.
    """

    __tablename__ = "drill_cards"
    __table_args__ = (UniqueConstraint("learner_id", "topic", "name", "language"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    learner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"))
    topic: Mapped[DrillTopic] = mapped_column(Enum(DrillTopic, native_enum=False, length=20))
    name: Mapped[str]
    language: Mapped[str]
    due_on: Mapped[date]
    practised_on: Mapped[date | None]
    memory: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    memory_before: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))


class DrillStep(Base):
    """One exercise of a daily set. `score` is that of the first try, and None until then."""

    __tablename__ = "drill_steps"
    __table_args__ = (UniqueConstraint("learner_id", "day", "language", "position"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(primary_key=True)
    learner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"))
    card_id: Mapped[int] = mapped_column(ForeignKey("drill_cards.id", ondelete="CASCADE"), index=True)
    day: Mapped[date]
    language: Mapped[str] = mapped_column(default="en", server_default="en")
    position: Mapped[int]
    content: Mapped[dict[str, Any]] = mapped_column(JSON)
    score: Mapped[int | None]

    card: Mapped[DrillCard] = relationship(lazy="raise")

    @property
    def exercise(self) -> Exercise:
        return Exercise.from_dict(self.content)
