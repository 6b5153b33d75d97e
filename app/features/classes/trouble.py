"""The most often missed words and the patterns in a set of attempts, with example clips."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Select, case, func, select
from sqlalchemy.orm import Session

from app.features.progress import patterns
from app.models.attempts import Attempt, PatternTally, WordTally
from app.models.strictness import Strictness
from engine.result import Pattern

_Total = TypeVar("_Total", bound=Sequence[Any])
_SHOWN = 6
_MIN_SHARE_MISSED = 0.05
_MIN_CLIP_STRENGTH = 3.0
"""A weaker leaning is too faint for a teacher to hear."""
_SMOOTHING_COUNT = 3
"""Additive smoothing of the miss rate's denominator, so that 8 of 10 ranks above 1 of 1."""


@dataclass(frozen=True)
class TroubleClip:
    """One learner's worst token. Without `start` and `end`, it is the whole attempt."""

    learner_id: int
    attempt_id: int
    has_audio: bool
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class HardWord:
    word: str
    language: str
    times_missed: int
    times_said: int
    clips: Sequence[TroubleClip]


@dataclass(frozen=True)
class HardSound:
    """A pattern of a whole set of attempts."""

    language: str
    pattern: Pattern
    clips: Sequence[TroubleClip]


def hardest_words(db: Session, attempt_ids: Select[int], strictness: Strictness) -> list[HardWord]:
    is_missed, among = _is_missed(strictness), WordTally.attempt_id.in_(attempt_ids)
    totals = db.execute(
        select(WordTally.word, func.min(Attempt.language), func.count().filter(is_missed), func.count())
        .join(Attempt)
        .where(among)
        .group_by(WordTally.word)
    ).all()
    hardest = _hardest(totals)
    clips: dict[str, dict[int, TroubleClip]] = defaultdict(dict)
    for word, learner_id, attempt_id, has_audio, start, end in db.execute(
        select(
            WordTally.word, Attempt.learner_id, Attempt.id, Attempt.has_audio, WordTally.start, WordTally.end
        )
        .join_from(WordTally, Attempt)
        .where(among, is_missed, WordTally.word.in_([row[0] for row in hardest]))
        .order_by(Attempt.has_audio.desc(), WordTally.score, Attempt.id.desc())
    ):
        span = (start, end) if end > start else ()  # A word that was left out has no stretch to play.
        clips[word].setdefault(learner_id, TroubleClip(learner_id, attempt_id, has_audio, *span))
    return [
        HardWord(word, language, missed, said, list(clips[word].values()))
        for word, language, missed, said in hardest
    ]


def missed_words(db: Session, attempt_ids: Select[int], strictness: Strictness) -> dict[int, list[str]]:
    """Missed words by learner id, lowest score first and omitted words last."""
    score_if_said = case((WordTally.verdict != "omitted", WordTally.score))
    found = defaultdict(list)
    for learner_id, word in db.execute(
        select(Attempt.learner_id, WordTally.word)
        .join_from(WordTally, Attempt)
        .where(WordTally.attempt_id.in_(attempt_ids), _is_missed(strictness))
        .group_by(Attempt.learner_id, WordTally.word)
        .order_by(func.min(score_if_said).nulls_last(), WordTally.word)
    ):
        found[learner_id].append(word)
    return dict(found)


def hardest_sounds(db: Session, attempt_ids: Select[int]) -> list[HardSound]:
    """The surest few patterns in each language, with each learner's clearest attempt."""
    pooled = patterns.by_language(db, attempt_ids)
    found = [(language, pattern) for language, each in pooled.items() for pattern in each[:_SHOWN]]
    row = PatternTally
    leanings = db.execute(
        select(
            row.language,
            row.phone,
            row.heard_ipa,
            row.position,
            Attempt.learner_id,
            Attempt.id,
            Attempt.has_audio,
        )
        .join_from(row, Attempt)
        .where(row.attempt_id.in_(attempt_ids), row.strength >= _MIN_CLIP_STRENGTH)
        .where(row.phone.in_({pattern.phone for _language, pattern in found}))
        .order_by(Attempt.has_audio.desc(), row.strength.desc(), Attempt.id.desc())
    )
    clips: dict[tuple[object, ...], dict[int, TroubleClip]] = defaultdict(dict)
    for *sound, position, learner_id, attempt_id, has_audio in leanings:
        for place in (None, position):
            clips[*sound, place].setdefault(learner_id, TroubleClip(learner_id, attempt_id, has_audio))
    return [
        HardSound(language, each, list(clips[language, each.phone, each.heard_ipa, each.position].values()))
        for language, each in found
    ]


def _is_missed(strictness: Strictness) -> ColumnElement[bool]:
    """SQL filter for a word that is not good. A teacher's changed verdict overrides the strictness."""
    return case(
        (WordTally.teacher_verdict != WordTally.machine_verdict, WordTally.teacher_verdict != "good"),
        else_=WordTally.score < strictness.good_from,
    )


def _hardest(totals: Sequence[_Total]) -> list[_Total]:
    """Rank (name, ..., times missed, times said) rows by smoothed miss rate, and keep the top few."""
    hard = (row for row in totals if row[-2] >= _MIN_SHARE_MISSED * row[-1])
    return sorted(hard, key=lambda row: (-row[-2] / (row[-1] + _SMOOTHING_COUNT), row[0]))[:_SHOWN]
