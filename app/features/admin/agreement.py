"""Agreement between the engine's scores and teachers' reviews."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, stdev
from typing import Any
from zoneinfo import ZoneInfo

from scipy.special import stdtrit
from sqlalchemy import ColumnElement, Row, case, func, select
from sqlalchemy.orm import QueryableAttribute, Session

from app.models.accounts import User
from app.models.attempts import Attempt, StoredAssessment, WordTally
from app.models.review import Review

MIN_LEARNERS = 3
"""A smaller group gets no confidence interval."""
_WORDS_SHOWN = 30
_RANKS = {"omitted": 0, "wrong": 1, "fair": 2, "good": 3}


@dataclass(frozen=True)
class VerdictCounts:
    """Words judged by both engine and teacher, and on how many the engine was harsher or kinder."""

    words: int
    harsher: int
    kinder: int

    @property
    def same_percent(self) -> int:
        return round(100 * (self.words - self.harsher - self.kinder) / self.words)


@dataclass(frozen=True)
class ScoreAgreement:
    """Agreement statistics for a group of reviewed attempts, in score points.

    `bias` is engine minus teacher, averaged per learner and then over learners. `margin` is the
    half-width of its 95% confidence interval.
    """

    reviews: int
    learners: int
    bias: float
    margin: float | None
    mean_absolute_error: float
    verdicts: VerdictCounts

    @property
    def is_biased(self) -> bool:
        return self.margin is not None and abs(self.bias) > self.margin


@dataclass(frozen=True)
class AgreementReport:
    """Agreement overall and by group. The key None collects learners whose group is unknown."""

    overall: ScoreAgreement
    by_age_group: dict[str | None, ScoreAgreement]
    by_first_language: dict[str | None, ScoreAgreement]
    by_month: dict[str | None, ScoreAgreement]
    by_model: dict[str | None, ScoreAgreement]
    by_word: dict[str, VerdictCounts]


def report(db: Session, time_zone: ZoneInfo) -> AgreementReport | None:
    """Build the agreement report, or return None if no scored attempt has been reviewed."""
    rows = db.execute(
        select(Attempt.learner_id, Attempt.created_at, User.age_group, User.first_language)
        .add_columns((Attempt.overall - Attempt.teacher_score).label("difference"), *_counts())
        .join(User, User.id == Attempt.learner_id)
        .outerjoin(WordTally)
        .where(_has_both_scores())
        .group_by(Attempt.id, User.id)
        .order_by(Attempt.id.desc())
    ).all()
    if not rows:
        return None
    return AgreementReport(
        overall=_agreement(rows),
        by_age_group=_grouped(rows, lambda row: row.age_group and row.age_group.label),
        by_first_language=_grouped(rows, lambda row: row.first_language and row.first_language.title()),
        by_month=_grouped(rows, lambda row: f"{row.created_at.astimezone(time_zone):%Y-%m}"),
        by_model=_by_model(db),
        by_word=_by_word(db),
    )


def _has_both_scores() -> ColumnElement[bool]:
    is_reviewed = Attempt.id.in_(select(Review.attempt_id))
    return is_reviewed & Attempt.overall.is_not(None) & Attempt.teacher_score.is_not(None)


def _counts() -> tuple[ColumnElement[int], ColumnElement[int], ColumnElement[int]]:
    def rank(verdict: QueryableAttribute[Any]) -> ColumnElement[int]:
        return case(_RANKS, value=verdict)

    machine, teacher = rank(WordTally.machine_verdict), rank(WordTally.teacher_verdict)
    return (
        func.count(WordTally.teacher_verdict).label("words"),
        func.count(case((machine < teacher, 1))).label("harsher"),
        func.count(case((machine > teacher, 1))).label("kinder"),
    )


def _by_word(db: Session) -> dict[str, VerdictCounts]:
    """The words that teachers changed most often."""
    words, harsher, kinder = _counts()
    rows = db.execute(
        select(WordTally.word, words, harsher, kinder)
        .where(WordTally.attempt_id.in_(select(Review.attempt_id)))
        .group_by(WordTally.word)
        .having(harsher + kinder > 0)
        .order_by((harsher + kinder).desc(), words, WordTally.word)
        .limit(_WORDS_SHOWN)
    )
    return {word: VerdictCounts(*counts) for word, *counts in rows}


def _by_model(db: Session) -> dict[str | None, ScoreAgreement]:
    """Agreement per model version. Superseded results count too, so versions share the same reviews."""
    score = StoredAssessment.assessment["scores", "overall"].as_integer()
    rows = db.execute(
        select(Attempt.learner_id, StoredAssessment.assessment["model_version"].as_string().label("model"))
        .add_columns((score - Attempt.teacher_score).label("difference"))
        .join(Attempt.results)
        .where(_has_both_scores(), score.is_not(None))
        .order_by(StoredAssessment.id.desc())
    )
    return _grouped(rows, lambda row: row.model)


def _grouped(
    rows: Iterable[Row[Any]], key: Callable[[Row[Any]], str | None]
) -> dict[str | None, ScoreAgreement]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return {name: _agreement(groups[name]) for name in sorted(groups, key=lambda name: name is None)}


def _agreement(rows: Sequence[Row[Any]]) -> ScoreAgreement:
    # One learner's attempts are not independent evidence about a group, so the learner is the unit.
    differences = defaultdict(list)
    for row in rows:
        differences[row.learner_id].append(row.difference)
    biases, margin = [fmean(each) for each in differences.values()], None
    if len(biases) >= MIN_LEARNERS:
        margin = float(stdtrit(len(biases) - 1, 0.975)) * stdev(biases) / sqrt(len(biases))
    counts = (sum(getattr(row, name, 0) for row in rows) for name in ("words", "harsher", "kinder"))
    mean_absolute_error = fmean(abs(row.difference) for row in rows)
    return ScoreAgreement(
        len(rows), len(biases), fmean(biases), margin, mean_absolute_error, VerdictCounts(*counts)
    )
