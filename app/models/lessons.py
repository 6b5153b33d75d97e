"""The tables of lessons."""

from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.prompt import ExampleRecording, FixedPhones, Prompt, SyllableBoundaries, stored_amendments
from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt
from app.models.pronunciations import PronunciationOverride, amendments_for
from engine import Amendment


class Lesson(Base):
    """A list of items to practise. One without an owner is in the starter course, open to any teacher.

    `course_key`, such as `en/hello`, names the shipped lesson that this one began as.
    """

    __tablename__ = "lessons"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    owner_id: Mapped[int | None] = mapped_column(ForeignKey("users.id", ondelete="SET NULL"), index=True)
    title: Mapped[str]
    summary: Mapped[str] = mapped_column(default="")
    topic: Mapped[str] = mapped_column(default="")
    language: Mapped[str]
    course_key: Mapped[str | None] = mapped_column(index=True, unique=True)
    created_at: Mapped[CreatedAt]

    items: Mapped[list["Item"]] = relationship(
        back_populates="lesson", order_by="(Item.position, Item.id)", lazy="raise", passive_deletes="all"
    )
    decisions: Mapped[list[PronunciationOverride]] = relationship(
        primaryjoin="foreign(PronunciationOverride.owner_id) == Lesson.owner_id",
        order_by=PronunciationOverride.id,
        viewonly=True,
    )

    @property
    def is_check(self) -> bool:
        """Whether this is a language's placement check."""
        return self.course_key is not None and self.course_key.endswith("/check")


class Item(Base):
    """A word or sentence of a lesson. `phones` holds the pronunciations that the teacher pinned.

    In a dialogue, `cue` is what the other speaker says first. `amendments` are the accepted and removed
    pronunciations that came with a copied or imported item. They change no other lesson of its new owner.
    """

    __tablename__ = "items"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    lesson_id: Mapped[int] = mapped_column(ForeignKey("lessons.id", ondelete="CASCADE"), index=True)
    position: Mapped[int]
    text: Mapped[str]
    cue: Mapped[str | None]
    phones: Mapped[FixedPhones | None] = mapped_column(JSON(none_as_null=True))
    amendments: Mapped[list[dict[str, Any]] | None] = mapped_column(JSON(none_as_null=True))

    lesson: Mapped[Lesson] = relationship(back_populates="items", lazy="raise")
    examples: Mapped[list["Example"]] = relationship(
        order_by="(Example.position, Example.id)",
        lazy="raise",
        cascade="all, delete-orphan",
        passive_deletes=True,
    )

    @property
    def own_amendments(self) -> tuple[Amendment, ...]:
        return stored_amendments(self.amendments)

    def keep_amendments(self, amendments: Iterable[Amendment]) -> None:
        self.amendments = [asdict(each) for each in amendments] or None

    @property
    def prompt(self) -> Prompt:
        decided = amendments_for(self.text, self.lesson.language, self.lesson.decisions)
        overruled = {(each.word, each.phones) for each in decided}
        kept = tuple(each for each in self.own_amendments if (each.word, each.phones) not in overruled)
        return Prompt(
            text=self.text,
            language=self.lesson.language,
            phones=self.phones,
            amendments=decided + kept,
            recordings=tuple(example.recording for example in self.examples),
            item_id=self.id,
        )


class Example(Base):
    """A training example for an item: a teacher's recording, or an attempt marked good or poor.

    Its files outlive the row, because earlier attempts were compared with them.
    """

    __tablename__ = "examples"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    item_id: Mapped[int] = mapped_column(ForeignKey("items.id", ondelete="CASCADE"), index=True)
    position: Mapped[int]
    added_by_id: Mapped[int | None] = mapped_column(ForeignKey("users.id", ondelete="SET NULL"), index=True)
    attempt_id: Mapped[int | None] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), unique=True)
    is_good: Mapped[bool]
    upload_key: Mapped[str]
    playback_key: Mapped[str]
    edges: Mapped[SyllableBoundaries | None] = mapped_column(JSON(none_as_null=True))
    warnings: Mapped[list[str]] = mapped_column(JSON)
    created_at: Mapped[CreatedAt]

    @property
    def recording(self) -> ExampleRecording:
        return ExampleRecording(
            upload_key=self.upload_key,
            playback_key=self.playback_key,
            is_good=self.is_good,
            attempt_id=self.attempt_id,
            edges=self.edges,
        )
