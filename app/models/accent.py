"""Tables of accent features, accent models and phone-merger analyses."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.models.base import DERIVED_FROM_AUDIO, NEVER_REUSE_IDS, Base, CreatedAt


class StoredAccentFeatures(Base):
    """An English attempt's serialised accent features.

    `trace` holds the bytes, `space` the version of their phone space, and `seconds` the duration of speech.
    """

    __tablename__ = "voice_traces"
    __table_args__ = ({"info": DERIVED_FROM_AUDIO},)

    attempt_id: Mapped[int] = mapped_column(ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True)
    space: Mapped[str]
    seconds: Mapped[float]
    trace: Mapped[bytes]


class AccentPreference(Base):
    """A learner's opt-ins: hiding the predicted accent, and use as training data. Both default to no."""

    __tablename__ = "accent_choices"

    learner_id: Mapped[int] = mapped_column(ForeignKey("users.id", ondelete="CASCADE"), primary_key=True)
    hides_guess: Mapped[bool]
    may_train: Mapped[bool]


class SchoolAccentModel(Base):
    """An accent classifier trained by the school. It is pending until it has `weights` or a `failure`.

    `donors` counts the learners in its training set, and is 0 for a model trained from a manifest.
    """

    __tablename__ = "accent_models"
    __table_args__ = NEVER_REUSE_IDS

    id: Mapped[int] = mapped_column(primary_key=True)
    kind: Mapped[str]
    created_at: Mapped[CreatedAt]
    is_chosen: Mapped[bool] = mapped_column(default=False)
    donors: Mapped[int] = mapped_column(default=0)
    space: Mapped[str | None]
    failure: Mapped[str | None]
    validation: Mapped[dict[str, Any] | None] = mapped_column(JSON(none_as_null=True))
    weights: Mapped[bytes | None] = mapped_column(deferred=True)

    @property
    def is_waiting(self) -> bool:
        return self.validation is None and self.failure is None


class AccentModelDonor(Base):
    """Records that a learner's speech is in an accent model's training set."""

    __tablename__ = "accent_donations"

    model_id: Mapped[int] = mapped_column(
        ForeignKey("accent_models.id", ondelete="CASCADE"), primary_key=True
    )
    learner_id: Mapped[int] = mapped_column(
        ForeignKey("users.id", ondelete="CASCADE"), primary_key=True, index=True
    )


class MergerAnalysis(Base):
    """The phone mergers and extended phone set of a class, a first language, or their intersection.

    `traces` counts the group's attempts with accent features at `made_at`. The analysis is pending while
    `checked_at` is None.
    """

    __tablename__ = "sound_groups"

    id: Mapped[int] = mapped_column(primary_key=True)
    class_id: Mapped[int | None] = mapped_column(ForeignKey("classes.id", ondelete="CASCADE"), index=True)
    first_language: Mapped[str | None]
    checked_at: Mapped[datetime | None]
    made_at: Mapped[datetime | None]
    traces: Mapped[int] = mapped_column(default=0)
    speakers: Mapped[int] = mapped_column(default=0)
    space: Mapped[str | None]
    sounds: Mapped[list[dict[str, Any]]] = mapped_column(JSON, default=list)
    phone_set: Mapped[bytes | None] = mapped_column(deferred=True)


class MergerSource(Base):
    """Records that an attempt's accent features went into a merger analysis."""

    __tablename__ = "sound_group_sources"

    analysis_id: Mapped[int] = mapped_column(
        ForeignKey("sound_groups.id", ondelete="CASCADE"), primary_key=True
    )
    attempt_id: Mapped[int] = mapped_column(
        ForeignKey("attempts.id", ondelete="CASCADE"), primary_key=True, index=True
    )
