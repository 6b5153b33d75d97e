"""The tables of attempts."""

from dataclasses import asdict
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, ColumnElement, Enum, ForeignKey, Index, UniqueConstraint, exists, func
from sqlalchemy.ext.hybrid import hybrid_property
from sqlalchemy.orm import Mapped, column_property, declared_attr, mapped_column, relationship

from app.core.prompt import ExampleRecording, FixedPhones, Prompt, stored_amendments
from app.models.accounts import User
from app.models.assignments import Assignment, AttemptInTest
from app.models.base import NEVER_REUSE_IDS, Base, CreatedAt
from app.models.review import Review, ReviewRequest


class RecordingSource(StrEnum):
    """How a recording was made: with the page's recorder, or as a file that the learner chose."""

    microphone = "microphone"
    upload = "upload"


class _RecordingColumns:
    """Columns shared by uploads and attempts. The prompt is copied, so later item edits do not alter it.

    `client_id` is the browser's idempotency key: a repeated upload gives the same attempt. `source` is
    None where the browser did not say, and `timed_seconds` is the limit of a timed reading.
    """

    id: Mapped[int] = mapped_column(primary_key=True)
    learner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"))
    client_id: Mapped[str]
    item_id: Mapped[int | None] = mapped_column(ForeignKey("items.id", ondelete="SET NULL"), index=True)
    created_at: Mapped[CreatedAt]
    source: Mapped[RecordingSource | None] = mapped_column(
        Enum(RecordingSource, native_enum=False, length=20)
    )
    timed_seconds: Mapped[int | None]

    text: Mapped[str]
    language: Mapped[str]
    phones: Mapped[FixedPhones | None] = mapped_column(JSON(none_as_null=True))
    amendments: Mapped[list[dict[str, Any]] | None] = mapped_column(JSON(none_as_null=True))
    # The prompt's `recordings`, as JSON objects.
    takes: Mapped[list[dict[str, Any]]] = mapped_column(JSON)

    @property
    def prompt(self) -> Prompt:
        return Prompt(
            text=self.text,
            language=self.language,
            phones=self.phones,
            amendments=stored_amendments(self.amendments),
            recordings=tuple(ExampleRecording(**recording) for recording in self.takes),
            item_id=self.item_id,
        )

    @prompt.setter
    def prompt(self, prompt: Prompt) -> None:
        self.item_id, self.text, self.language = prompt.item_id, prompt.text, prompt.language
        self.phones = prompt.phones
        self.amendments = [asdict(each) for each in prompt.amendments] or None
        self.takes = [asdict(recording) for recording in prompt.recordings]


class Upload(_RecordingColumns, Base):
    """An inbox row: a recording that awaits scoring, and becomes an attempt in one transaction.

    The storage key is fixed in advance, so a retry overwrites the same file. Its lease expires at `due_at`,
    and `tries` counts how often it has been reclaimed. Only an earlier release set `playback_key`.
    """

    __tablename__ = "inbox"
    __table_args__ = (UniqueConstraint("learner_id", "client_id"), NEVER_REUSE_IDS)

    content: Mapped[bytes]
    upload_key: Mapped[str]
    playback_key: Mapped[str | None]
    step_id: Mapped[int | None]
    due_at: Mapped[datetime]
    tries: Mapped[int] = mapped_column(default=0)


class Attempt(_RecordingColumns, Base):
    """One scored recording. `upload_key` is None if the audio was never kept or has been deleted.

    Few attempts have a `playback_key`, as playback is decoded on demand. `audio_bytes` is what the upload and
    its accent features count towards the learner's limit.

    `status`, `overall`, `doubt` (the engine's uncertainty) and `model_version` are denormalised from the
    latest result.
    """

    __tablename__ = "attempts"
    __table_args__ = (
        UniqueConstraint("learner_id", "client_id"),
        Index(None, "learner_id", "id"),
        NEVER_REUSE_IDS,
    )

    upload_key: Mapped[str | None]
    playback_key: Mapped[str | None]
    audio_bytes: Mapped[int] = mapped_column(default=0, server_default="0")

    status: Mapped[str]
    overall: Mapped[int | None]
    doubt: Mapped[float] = mapped_column(default=0.0, server_default="0")
    model_version: Mapped[str]
    teacher_score: Mapped[int | None]

    learner: Mapped[User] = relationship(lazy="raise")
    results: Mapped[list["StoredAssessment"]] = relationship(
        order_by="StoredAssessment.id", lazy="raise", passive_deletes=True
    )
    review: Mapped[Review | None] = relationship(lazy="raise", passive_deletes=True)
    review_request: Mapped[ReviewRequest | None] = relationship(lazy="raise", passive_deletes=True)

    @declared_attr
    @classmethod
    def is_held(cls) -> Mapped[bool]:
        """Whether it belongs to a test that is not released. Its learner must see nothing of its result."""
        held = exists().where(
            AttemptInTest.attempt_id == cls.id,
            AttemptInTest.assignment_id == Assignment.id,
            Assignment.released_at.is_(None),
        )
        return column_property(held.correlate_except(AttemptInTest, Assignment), expire_on_flush=False)

    @hybrid_property
    def score(self) -> int | None:
        """The effective score: the teacher's, or else the engine's."""
        return self.overall if self.teacher_score is None else self.teacher_score

    @score.inplace.expression
    @classmethod
    def _score(cls) -> ColumnElement[int | None]:
        return func.coalesce(cls.teacher_score, cls.overall)

    @hybrid_property
    def has_audio(self) -> bool:
        return self.upload_key is not None

    @has_audio.inplace.expression
    @classmethod
    def _has_audio(cls) -> ColumnElement[bool]:
        return cls.upload_key.is_not(None)

    @classmethod
    def is_in(cls, tag: str) -> ColumnElement[bool]:
        """SQL filter for attempts in any variety of a tag's language."""
        language = tag.partition("-")[0]
        return (cls.language == language) | cls.language.startswith(f"{language}-", autoescape=True)


class StoredAssessment(Base):
    """An attempt's `Assessment` as public JSON. Append-only: rescoring adds a row."""

    __tablename__ = "results"

    id: Mapped[int] = mapped_column(primary_key=True)
    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), index=True)
    assessment: Mapped[dict[str, Any]] = mapped_column(JSON)
    created_at: Mapped[CreatedAt]


class PhoneTally(Base):
    """Token and error counts of one phone in one attempt, for the confusion matrix."""

    __tablename__ = "sound_tallies"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    phone: Mapped[str] = mapped_column(primary_key=True)
    times_said: Mapped[int]
    times_missed: Mapped[int]


class SubstitutionTally(Base):
    """How often `heard` replaced `phone` in one attempt. `heard` is "" for a deletion."""

    __tablename__ = "mix_ups"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    phone: Mapped[str] = mapped_column(primary_key=True)
    heard: Mapped[str] = mapped_column(primary_key=True)
    times: Mapped[int]


class PatternTally(Base):
    """One row of `engine.patterns.tally` for an attempt. `language` is one of the checked languages."""

    __tablename__ = "pattern_tallies"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    place: Mapped[int] = mapped_column(primary_key=True)
    language: Mapped[str]
    phone: Mapped[str]
    position: Mapped[str | None]
    heard: Mapped[str | None]
    heard_ipa: Mapped[str | None]
    times: Mapped[int]
    strength: Mapped[float]


class WordTally(Base):
    """One case-folded word of an attempt, with its verdicts and its start and end in seconds."""

    __tablename__ = "word_tallies"

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    word: Mapped[str]
    start: Mapped[float]
    end: Mapped[float]
    score: Mapped[int]
    machine_verdict: Mapped[str]
    teacher_verdict: Mapped[str | None]

    @hybrid_property
    def verdict(self) -> str:
        """The effective verdict: the teacher's, or else the engine's."""
        return self.teacher_verdict or self.machine_verdict

    @verdict.inplace.expression
    @classmethod
    def _verdict(cls) -> ColumnElement[str]:
        return func.coalesce(cls.teacher_verdict, cls.machine_verdict)
