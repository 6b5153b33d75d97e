"""The tables of privacy."""

from sqlalchemy import Connection, ForeignKey, event, insert, select
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.models.accounts import User
from app.models.base import Base, CreatedAt
from app.models.lessons import Example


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


class ReferenceFile(Base):
    """Whose voice a reference is. Its files outlive its examples, and erasure must still find them."""

    __tablename__ = "reference_files"

    upload_key: Mapped[str] = mapped_column(primary_key=True)
    playback_key: Mapped[str]
    added_by_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), index=True)


@event.listens_for(Example, "after_insert")
def _note_reference_file(_mapper: object, connection: Connection, example: Example) -> None:
    known = select(ReferenceFile.upload_key).filter_by(upload_key=example.upload_key)
    if example.attempt_id is None and example.added_by_id and not connection.scalar(known):
        values = {column.name: getattr(example, column.name) for column in ReferenceFile.__table__.columns}
        connection.execute(insert(ReferenceFile).values(values))
