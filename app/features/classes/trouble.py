"""The most often missed words and the patterns in a set of attempts, with example clips."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Select, case, func, select
from sqlalchemy.orm import Session

from app.features.progress import patterns
from app.models.attempts import Attempt, PatternTally, WordTally
from app.models.strictness import Strictness
from engine.result import FAIR_FROM, Pattern

_SHOWN = 6
_MIN_SHARE_MISSED = 0.05
_MIN_CLIP_STRENGTH = 3.0
"""A weaker leaning is too faint for a teacher to hear."""
_SMOOTHING_COUNT = 3
"""Additive smoothing of the number of tokens, so that 8 misses of 10 rank above 1 of 1."""
_STAND_IN_SCORES = {"fair": FAIR_FROM + 5, "wrong": FAIR_FROM // 2, "omitted": FAIR_FROM}
"""For a word whose own score says nothing: a teacher changed its verdict, or it was skipped."""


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
    """`score` is the mean of the missed tokens."""

    word: str
    language: str
    times_missed: int
    times_said: int
    score: int
    clips: Sequence[TroubleClip]


@dataclass(frozen=True)
class HardSound:
    """A pattern of a whole set of attempts."""

    language: str
    pattern: Pattern
    clips: Sequence[TroubleClip]


def hardest_words(db: Session, attempt_ids: Select[int], strictness: Strictness) -> list[HardWord]:
    """The words whose tokens fall furthest short of good, on average."""
    is_missed, among = _is_missed(strictness), WordTally.attempt_id.in_(attempt_ids)
    has_own_score = (WordTally.verdict == WordTally.machine_verdict) & (WordTally.verdict != "omitted")
    score = case((has_own_score, WordTally.score), else_=case(_STAND_IN_SCORES, value=WordTally.verdict))
    totals = db.execute(
        select(WordTally.word, func.min(Attempt.language), func.count().filter(is_missed).label("missed"))
        .add_columns(func.count().label("said"), func.sum(score).filter(is_missed).label("total"))
        .join(Attempt)
        .where(among)
        .group_by(WordTally.word)
    ).all()
    hardest = sorted(
        (row for row in totals if row.missed >= _MIN_SHARE_MISSED * row.said),
        key=lambda row: (
            (row.total - row.missed * strictness.good_from) / (row.said + _SMOOTHING_COUNT),
            row.word,
        ),
    )[:_SHOWN]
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
        HardWord(word, language, missed, said, round(total / missed), list(clips[word].values()))
        for word, language, missed, said, total in hardest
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
