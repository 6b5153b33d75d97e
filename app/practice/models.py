"""The tables of attempts."""

from typing import Any

from sqlalchemy import JSON, ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.models import User
from app.lessons.prompt import FixedPhones, Prompt, Take
from app.tables import NEVER_REUSE_IDS, Base, CreatedAt


class Attempt(Base):
    """One recording, with its own copy of the prompt, so that editing an item never changes its meaning.

    `client_id` is made by the browser, and turns a repeated upload into the same attempt. `status`, `overall`
    and `model_version` repeat the newest result's, so that lists and filters need not open it.
    """

    __tablename__ = "attempts"
    __table_args__ = (
        UniqueConstraint("learner_id", "client_id"),
        Index(None, "learner_id", "id"),
        NEVER_REUSE_IDS,
    )

    id: Mapped[int] = mapped_column(primary_key=True)
    learner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"))
    client_id: Mapped[str]
    item_id: Mapped[int | None] = mapped_column(ForeignKey("items.id", ondelete="SET NULL"), index=True)
    created_at: Mapped[CreatedAt]

    text: Mapped[str]
    language: Mapped[str]
    phones: Mapped[FixedPhones | None] = mapped_column(JSON(none_as_null=True))
    takes: Mapped[list[dict[str, Any]]] = mapped_column(JSON)

    upload_key: Mapped[str]
    playback_key: Mapped[str]

    status: Mapped[str]
    overall: Mapped[int | None]
    model_version: Mapped[str]

    learner: Mapped[User] = relationship(lazy="raise")
    results: Mapped[list["Result"]] = relationship(order_by="Result.id", lazy="raise", passive_deletes=True)
    sounds: Mapped[list["SoundTally"]] = relationship(lazy="raise", passive_deletes=True)

    @property
    def prompt(self) -> Prompt:
        return Prompt(
            text=self.text,
            language=self.language,
            phones=self.phones,
            takes=tuple(Take(**take) for take in self.takes),
            item_id=self.item_id,
        )


class Result(Base):
    """An attempt's whole `Assessment`, as the public JSON."""

    __tablename__ = "results"

    id: Mapped[int] = mapped_column(primary_key=True)
    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), index=True)
    assessment: Mapped[dict[str, Any]] = mapped_column(JSON)
    created_at: Mapped[CreatedAt]


class SoundTally(Base):
    """How often a sound was said in one attempt, and how often less than well, for the database to add up."""

    __tablename__ = "sound_tallies"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    phone: Mapped[str] = mapped_column(primary_key=True)
    times_said: Mapped[int]
    times_missed: Mapped[int]
