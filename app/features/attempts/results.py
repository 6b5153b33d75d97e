"""An attempt's result as people see it: the engine's, then the strictness, then the teacher's review."""

from dataclasses import dataclass, replace
from typing import TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.models.assignments import Assignment, Submission
from app.models.attempts import Attempt
from app.models.strictness import Strictness
from engine import Assessment
from engine.result import Syllable, Word

_Part = TypeVar("_Part", Word, Syllable)


@dataclass(frozen=True)
class EffectiveResult:
    """The result that a learner is shown. `overruled` has the indices of the words that a review changed."""

    assessment: Assessment
    strictness: Strictness
    overruled: frozenset[int]


def strictness_of(db: Session, attempt_id: int) -> Strictness:
    """The strictness of the assignment that an attempt counts for, or the standard one."""
    query = select(Assignment.strictness).join(Submission).where(Submission.attempt_id == attempt_id)
    return db.scalar(query.order_by(Assignment.due_at, Assignment.id).limit(1)) or Strictness.standard


def assessment_of(attempt: Attempt) -> Assessment:
    """The engine's latest assessment of an attempt."""
    return Assessment.from_dict(attempt.results[-1].assessment)


def effective_result(db: Session, attempt: Attempt) -> EffectiveResult:
    """The newest result at its assignment's strictness, with the teacher's review on top."""
    strictness = strictness_of(db, attempt.id)
    stored = assessment_of(attempt)
    unreviewed = apply_strictness(stored, strictness)
    reviewed = _apply_review(unreviewed, stored, attempt)
    overruled = {index for index, word in enumerate(reviewed.words) if word != unreviewed.words[index]}
    return EffectiveResult(reviewed, strictness, frozenset(overruled))


def apply_strictness(result: Assessment, strictness: Strictness) -> Assessment:
    """The same scores, with the verdicts of words and syllables taken at this strictness."""
    if strictness is Strictness.standard:
        return result

    def judged(part: _Part) -> _Part:
        return part if part.verdict == "omitted" else replace(part, verdict=strictness.verdict(part.score))

    words = (replace(judged(word), syllables=tuple(map(judged, word.syllables))) for word in result.words)
    return replace(result, words=tuple(words))


def _apply_review(result: Assessment, stored: Assessment, attempt: Attempt) -> Assessment:
    """`result` with the teacher's score, and with each verdict that they changed.

    Teachers review at the standard strictness, so a change is a difference from `stored`.
    """
    if attempt.review is None or attempt.teacher_score is None or result.scores is None:
        return result
    words = list(result.words)
    if len(attempt.review.verdicts) == len(words):
        for index, verdict in enumerate(attempt.review.verdicts):
            if verdict == stored.words[index].verdict:
                continue
            syllables = words[index].syllables
            if verdict == "good":
                syllables = tuple(replace(syllable, verdict=verdict) for syllable in syllables)
            words[index] = replace(words[index], verdict=verdict, syllables=syllables)
    return replace(result, words=tuple(words), scores=replace(result.scores, overall=attempt.teacher_score))
