"""The tables of privacy."""

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.models.accounts import User
from app.models.base import Base, CreatedAt


class Consent(Base):
    """A consent decision on storing a learner's audio. The latest applies, and the rest are history.

    `guardian` is the name of the guardian who answered, or None where the learner did.
    """

    __tablename__ = "consents"

    id: Mapped[int] = mapped_column(primary_key=True)
    learner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)
    is_given: Mapped[bool]
    guardian: Mapped[str | None]
    recorded_by_id: Mapped[int | None] = mapped_column(
        ForeignKey("users.id", ondelete="SET NULL"), index=True
    )
    created_at: Mapped[CreatedAt]

    recorded_by: Mapped[User | None] = relationship(foreign_keys=recorded_by_id, lazy="raise")


class PendingFileDeletion(Base):
    """Outbox row for a stored file that nothing refers to any more. It stays until the file is deleted."""

    __tablename__ = "doomed_files"

    id: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[str]
