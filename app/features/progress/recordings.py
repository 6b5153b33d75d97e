"""Comparing a learner's first and latest recordings of a word."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select, tuple_
from sqlalchemy.orm import Session

from app.features.progress.weaknesses import is_short_word
from app.models.accounts import User
from app.models.attempts import Attempt, WordTally

_SHOWN = 4
_MAX_CHOICES = 200


@dataclass(frozen=True)
class RecordedWord:
    """One occurrence of a word in a recording."""

    tally: WordTally
    at: datetime
    language: str


@dataclass(frozen=True)
class FirstAndLatest:
    first: RecordedWord
    latest: RecordedWord


@dataclass(frozen=True)
class WordProgress:
    """First and latest recordings of some words. `words` lists all that can be compared."""

    comparisons: list[FirstAndLatest]
    words: list[str]


def word_progress(db: Session, learner: User, wanted: str = "") -> WordProgress:
    """Compare the word `wanted`, or else the lowest-scored words. Only stored recordings count."""
    first, latest = func.min(Attempt.id), func.max(Attempt.id)
    twice = db.execute(
        select(WordTally.word, first, latest)
        .join(Attempt)
        .where(Attempt.learner_id == learner.id, Attempt.has_audio, WordTally.verdict != "omitted")
        .where(Attempt.is_in(learner.learning_language), ~Attempt.is_held)
        .group_by(WordTally.word)
        .having(first < latest)
        .order_by(func.min(WordTally.score), WordTally.word)
        .limit(_MAX_CHOICES)
    ).all()
    worth = sorted(twice, key=lambda row: is_short_word(row.word))
    chosen = [row for row in twice if row.word == wanted.casefold()] or worth[:_SHOWN]
    places = [(attempt_id, word) for word, *attempt_ids in chosen for attempt_id in attempt_ids]
    rows = db.execute(
        select(WordTally, Attempt.created_at, Attempt.language)
        .join(Attempt)
        .where(Attempt.learner_id == learner.id, WordTally.verdict != "omitted")
        .where(tuple_(WordTally.attempt_id, WordTally.word).in_(places))
        .order_by(WordTally.position.desc())
    )
    segments = {
        (tally.attempt_id, tally.word): RecordedWord(tally, at, language) for tally, at, language in rows
    }
    return WordProgress(
        [FirstAndLatest(segments[old, word], segments[new, word]) for word, old, new in chosen],
        sorted({row.word for row in twice}, key=lambda word: (is_short_word(word), word)),
    )
