"""A learner's weak phones and words, from their recent attempts."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.attempts import Attempt, PhoneTally, SubstitutionTally, WordTally
from engine.api.text import look_up
from engine.result import Verdict

_RECENT_ATTEMPTS = 100
"""A window short enough that a corrected phone drops off the list."""
_MIN_TIMES_SAID = 2
_FAIR_FROM_SHARE_MISSED = 0.15
_WRONG_FROM_SHARE_MISSED = 0.4
_MAX_WEAK_SOUNDS = 5
_MAX_WEAK_WORDS = 6
MIN_WORD_LENGTH = 3
"""Minimum letters. Shorter words are mostly weak forms, which sound different when said alone."""


@dataclass(frozen=True)
class SoundProgress:
    """Error and token counts of one phone."""

    code: str
    times_missed: int
    times_said: int

    @property
    def verdict(self) -> Verdict:
        share = self.times_missed / self.times_said
        if share < _FAIR_FROM_SHARE_MISSED:
            return "good"
        is_clear = share >= _WRONG_FROM_SHARE_MISSED and self.times_said >= _MIN_TIMES_SAID
        return "wrong" if is_clear else "fair"


@dataclass(frozen=True)
class WeakWord:
    """An English word that was not good in its latest occurrence, which was in `sentence`."""

    text: str
    language: str
    sentence: str
    missed_at: datetime


def phone_accuracies(db: Session, learner: User) -> dict[str, SoundProgress]:
    totals = db.execute(
        select(PhoneTally.phone, func.sum(PhoneTally.times_missed), func.sum(PhoneTally.times_said))
        .where(PhoneTally.attempt_id.in_(recent_attempts(learner)))
        .group_by(PhoneTally.phone)
        .order_by(PhoneTally.phone)
    )
    return {phone: SoundProgress(phone, missed, said) for phone, missed, said in totals}


def weakest(sounds: dict[str, SoundProgress]) -> list[SoundProgress]:
    weak = [each for each in sounds.values() if each.verdict != "good" and each.times_said >= _MIN_TIMES_SAID]
    # Additive smoothing ranks 8 misses of 10 above 2 of 2.
    weak.sort(key=lambda sound: -sound.times_missed / (sound.times_said + _MIN_TIMES_SAID))
    return weak[:_MAX_WEAK_SOUNDS]


def weak_sounds(db: Session, learner: User) -> list[SoundProgress]:
    return weakest(phone_accuracies(db, learner))


def substitutions(db: Session, learner: User) -> dict[str, list[str]]:
    """The learner's substitutes for each phone, most frequent first."""
    heard_for = defaultdict(list)
    for phone, heard in db.execute(
        select(SubstitutionTally.phone, SubstitutionTally.heard)
        .where(SubstitutionTally.attempt_id.in_(recent_attempts(learner)), SubstitutionTally.heard != "")
        .group_by(SubstitutionTally.phone, SubstitutionTally.heard)
        .order_by(func.sum(SubstitutionTally.times).desc(), SubstitutionTally.heard)
    ):
        heard_for[phone].append(heard)
    return heard_for


def weak_words(db: Session, learner: User) -> list[WeakWord]:
    """Weak words, worst first. Texts with pronunciation overrides are skipped: drills use the dictionary."""
    said = (
        select(
            WordTally.word,
            WordTally.score,
            WordTally.attempt_id,
            WordTally.verdict.label("verdict"),
            func.row_number()
            .over(partition_by=WordTally.word, order_by=(WordTally.attempt_id.desc(), WordTally.score))
            .label("age"),
        )
        .where(WordTally.attempt_id.in_(recent_attempts(learner)), WordTally.verdict != "omitted")
        .subquery()
    )
    rows = db.execute(
        select(said.c.word, Attempt.language, Attempt.text, Attempt.created_at)
        .join(Attempt, Attempt.id == said.c.attempt_id)
        .where(
            said.c.age == 1, said.c.verdict != "good", Attempt.phones.is_(None), Attempt.amendments.is_(None)
        )
        .order_by(said.c.score, said.c.word)
    )
    words = (WeakWord(*row) for row in rows if row.language.partition("-")[0] == "en")
    return [word for word in words if len(word.text) >= MIN_WORD_LENGTH and look_up(word.text)][
        :_MAX_WEAK_WORDS
    ]


def recent_attempts(learner: User) -> Select[int]:
    query = select(Attempt.id).where(Attempt.learner_id == learner.id)
    return query.order_by(Attempt.id.desc()).limit(_RECENT_ATTEMPTS).correlate(None)
