"""Storing each attempt's accent features, and querying them by learner."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from sqlalchemy import ColumnElement, func, select
from sqlalchemy.orm import Session

from app.core.settings import Settings
from app.models.accent import MergerAnalysis, StoredAccentFeatures
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.classes import Enrolment
from engine import Assessment
from engine.api.accent import (
    AccentAnalyser,
    AccentFeatureExtractor,
    AccentFeatures,
    PhoneSet,
    PhoneSpace,
    SpeakerFeatures,
    apply_group_phone_set,
)
from engine.api.encoder import Encoder
from engine.api.models import ModelFolder

_MIN_ACCENT_SECONDS = 0.8
"""The classifiers are trained on sentences, and isolated words are pronounced differently."""


@dataclass(frozen=True)
class AttemptFeatures:
    """An attempt's id and text with its decoded accent features."""

    attempt_id: int
    text: str
    features: AccentFeatures


@cache
def phone_space() -> PhoneSpace:
    return AccentAnalyser().space


def file_listener(settings: Settings) -> AccentFeatureExtractor:
    encoder = Encoder(ModelFolder(settings.model_dir).encoder(), threads=settings.threads)
    return AccentFeatureExtractor(encoder, phone_space(), settings.limits)


def save(db: Session, attempt_id: int, features: AccentFeatures | None) -> None:
    """Store or replace the accent features of an attempt whose audio is kept."""
    if features is not None:
        db.merge(to_row(attempt_id, features))


def to_row(attempt_id: int, features: AccentFeatures) -> StoredAccentFeatures:
    seconds = SpeakerFeatures([features]).seconds
    return StoredAccentFeatures(
        attempt_id=attempt_id, space=features.space, seconds=seconds, trace=features.to_bytes()
    )


def relabel_for_learner_group(
    db: Session, learner_id: int, result: Assessment, features: AccentFeatures | None
) -> Assessment:
    """Relabel `result`'s in-between phones with the extended phone set of the learner's group, if any."""
    if features is None or not any(token.doubted for token in features.tokens):
        return result
    classes = select(Enrolment.class_id).where(Enrolment.learner_id == learner_id)
    language = select(User.first_language).where(User.id == learner_id).scalar_subquery()
    stored = db.scalar(
        select(MergerAnalysis.phone_set)
        .where(
            MergerAnalysis.class_id.is_(None) | MergerAnalysis.class_id.in_(classes),
            MergerAnalysis.first_language.is_(None) | (MergerAnalysis.first_language == language),
            MergerAnalysis.space == features.space,
            MergerAnalysis.phone_set.is_not(None),
        )
        .order_by(MergerAnalysis.first_language.is_(None), MergerAnalysis.traces.desc())
        .limit(1)
    )
    return apply_group_phone_set(result, features, PhoneSet.from_bytes(stored)) if stored else result


def count(db: Session, whose: ColumnElement[bool]) -> int:
    return (
        db.scalar(
            select(func.count()).select_from(StoredAccentFeatures).join(Attempt).where(whose, is_current())
        )
        or 0
    )


def is_current() -> ColumnElement[bool]:
    """SQL filter for features in the current phone space. Older ones are unusable until rescored."""
    return StoredAccentFeatures.space == phone_space().version


def usable_for_accent(whose: ColumnElement[bool]) -> ColumnElement[bool]:
    """SQL filter for each learner's latest attempt at each sentence, so that repeats add no weight."""
    newest = (
        select(func.max(Attempt.id))
        .join(StoredAccentFeatures)
        .where(whose, is_current(), StoredAccentFeatures.seconds >= _MIN_ACCENT_SECONDS)
        .group_by(Attempt.learner_id, Attempt.text)
    )
    return Attempt.id.in_(newest.correlate(None))


def latest_by_learner(
    db: Session, which: ColumnElement[bool], *, seconds: float, most: int | None = None
) -> dict[int, Sequence[AttemptFeatures]]:
    """Each learner's latest features, up to `seconds` of speech each and `most` attempts in all."""
    so_far = func.sum(StoredAccentFeatures.seconds).over(
        partition_by=Attempt.learner_id, order_by=Attempt.id.desc()
    )
    ranked = (
        select(
            Attempt.id,
            Attempt.learner_id,
            Attempt.text,
            (so_far - StoredAccentFeatures.seconds).label("newer"),
        )
        .join(StoredAccentFeatures)
        .where(which, is_current())
        .subquery()
    )
    chosen = (
        select(ranked)
        .where(ranked.c.newer < seconds)
        .order_by(ranked.c.newer, ranked.c.id)
        .limit(most)
        .subquery()
    )
    rows = db.execute(
        select(chosen.c.learner_id, chosen.c.id, chosen.c.text, StoredAccentFeatures.trace)
        .join(StoredAccentFeatures, StoredAccentFeatures.attempt_id == chosen.c.id)
        .order_by(chosen.c.id.desc())
    )
    found: dict[int, list[AttemptFeatures]] = {}
    for learner_id, attempt_id, text, stored in rows:
        found.setdefault(learner_id, []).append(
            AttemptFeatures(attempt_id, text, AccentFeatures.from_bytes(stored))
        )
    return dict(found)
