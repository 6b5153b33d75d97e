"""A learner's weak words, from their recent attempts."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.features.progress.patterns import recent_attempts
from app.models.accounts import User
from app.models.attempts import Attempt, WordTally
from engine.api.languages import checked_language
from engine.api.text import look_up

_MAX_WEAK_WORDS = 6
_MIN_WORD_LENGTH = 3
"""Minimum letters. Shorter words are mostly weak forms, which sound different when said alone."""


@dataclass(frozen=True)
class WeakWord:
    """A word that was not good in its latest occurrence, which was in `sentence`."""

    text: str
    language: str
    sentence: str
    missed_at: datetime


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
    return [word for word in (WeakWord(*row) for row in rows) if _can_drill(word)][:_MAX_WEAK_WORDS]


def is_short_word(word: str) -> bool:
    """Whether a word, such as “a” or “to”, is too short to hear clearly out of context."""
    return word.isascii() and len(word) < _MIN_WORD_LENGTH


def _can_drill(word: WeakWord) -> bool:
    """Whether a word can be judged alone, from its spelling."""
    language = checked_language(word.language)
    is_known = bool(look_up(word.text)) if language == "en" else bool(language) and word.text.isalpha()
    return is_known and not is_short_word(word.text)
