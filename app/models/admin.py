"""The tables of running a school."""

from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.models.accounts import User
from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt


class AuditEntry(Base):
    """An audit log entry. People appear only as foreign keys, so deleting an account anonymises it.

    `actor_id` is also None for what the server or a command did, which `is_by_person` tells apart.
    """

    __tablename__ = "audit_entries"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    created_at: Mapped[CreatedAt]
    action: Mapped[str] = mapped_column(index=True)
    summary: Mapped[str]
    is_by_person: Mapped[bool]
    actor_id: Mapped[int | None] = mapped_column(ForeignKey("users.id", ondelete="SET NULL"), index=True)
    about_id: Mapped[int | None] = mapped_column(ForeignKey("users.id", ondelete="SET NULL"), index=True)
    attempt_id: Mapped[int | None] = mapped_column(ForeignKey("attempts.id", ondelete="SET NULL"), index=True)

    actor: Mapped[User | None] = relationship(foreign_keys=actor_id, lazy="raise")
    about: Mapped[User | None] = relationship(foreign_keys=about_id, lazy="raise")


class RescoringRun(Base):
    """One rescoring pass over the attempts, newest first. Ids from `next_id` down remain to do."""

    __tablename__ = "rescorings"

    id: Mapped[int] = mapped_column(primary_key=True)
    model_version: Mapped[str]
    next_id: Mapped[int]
    total: Mapped[int]
    rescored: Mapped[int] = mapped_column(default=0)
    skipped: Mapped[int] = mapped_column(default=0)
    created_at: Mapped[CreatedAt]
    ended_at: Mapped[datetime | None]
