"""The tables of pronunciations."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

from sqlalchemy import ForeignKey, LargeBinary, Text, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt
from engine import Amendment
from engine.api.text import headwords_in

OverrideKind: TypeAlias = Literal["accepted", "removed", "rejected"]
"""`removed` disables a dictionary variant. `rejected` suppresses a proposal for good."""


class PronunciationOverride(Base):
    """A teacher's decision on one variant, for all their lessons. `phones` is space-separated ARPAbet."""

    __tablename__ = "pronunciation_decisions"
    __table_args__ = (UniqueConstraint("owner_id", "word", "phones"), NEVER_REUSE_IDS)

    id: Mapped[int] = mapped_column(primary_key=True)
    owner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"))
    word: Mapped[str]
    phones: Mapped[str]
    ruling: Mapped[OverrideKind] = mapped_column(Text)
    created_at: Mapped[CreatedAt]

    @property
    def amendment(self) -> Amendment:
        return Amendment(self.word, tuple(self.phones.split()), self.ruling == "accepted")


class DecodedExample(Base):
    """Cache marker: an example's word segments are stored, as decoded by `model_version`."""

    __tablename__ = "listenings"

    example_id: Mapped[int] = mapped_column(ForeignKey("examples.id", ondelete="CASCADE"), primary_key=True)
    model_version: Mapped[str]


class StoredWordSegment(Base):
    """One decoded word of a good example. `is_unusual` means that no dictionary variant fits it."""

    __tablename__ = "sayings"

    example_id: Mapped[int] = mapped_column(
        ForeignKey("listenings.example_id", ondelete="CASCADE"), primary_key=True
    )
    position: Mapped[int] = mapped_column(primary_key=True)
    word: Mapped[str]
    is_unusual: Mapped[bool]
    # A serialised `WordSegment`.
    saying: Mapped[bytes] = mapped_column(LargeBinary)


def amendments_for(
    text: str, language: str, decisions: Sequence[PronunciationOverride]
) -> tuple[Amendment, ...]:
    """The overrides for words in `text` only, so that others do not invalidate its prepared item."""
    if not decisions or language.partition("-")[0] != "en":
        return ()
    words = headwords_in(text)
    return tuple(each.amendment for each in decisions if each.word in words and each.ruling != "rejected")
