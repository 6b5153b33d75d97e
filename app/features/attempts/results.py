"""An attempt's result as people see it: the engine's, then the strictness, then the teacher's review."""

from dataclasses import dataclass, replace
from typing import TypeVar

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from app.models.assignments import Assignment, Submission
from app.models.attempts import Attempt
from app.models.strictness import Strictness
from engine import Assessment
from engine.api.patterns import find_patterns
from engine.api.reading import timed_reading
from engine.result import Syllable, Word

_Part = TypeVar("_Part", Word, Syllable)
_STRICTNESS = (
    select(Assignment.strictness)
    .join(Submission)
    .where(Submission.attempt_id == bindparam("attempt"))
    .order_by(Assignment.due_at, Assignment.id)
    .limit(1)
)


@dataclass(frozen=True)
class EffectiveResult:
    """The result that a learner is shown.

    `overruled` has the indices of the words whose verdict a review changed. `is_approved` means that the
    teacher marked every word good.
    """

    assessment: Assessment
    strictness: Strictness
    overruled: frozenset[int]
    is_approved: bool = False


def strictness_of(db: Session, attempt_id: int) -> Strictness:
    """The strictness of the assignment that an attempt counts for, or the standard one."""
    return db.scalar(_STRICTNESS, {"attempt": attempt_id}) or Strictness.standard


def assessment_of(attempt: Attempt) -> Assessment:
    """The engine's latest assessment of an attempt."""
    return Assessment.from_dict(attempt.results[-1].assessment)


def reviewed_assessment(attempt: Attempt) -> Assessment:
    """The newest result at the standard strictness, with the teacher's review on top."""
    stored = assessment_of(attempt)
    return _apply_review(stored, stored, attempt)


def effective_result(db: Session, attempt: Attempt) -> EffectiveResult:
    """The newest result at its assignment's strictness, with the teacher's review on top."""
    strictness = strictness_of(db, attempt.id)
    stored = assessment_of(attempt)
    unreviewed = apply_strictness(stored, strictness)
    reviewed = _apply_review(unreviewed, stored, attempt)
    both = enumerate(zip(reviewed.words, unreviewed.words, strict=True))
    overruled = frozenset(index for index, (word, before) in both if word.verdict != before.verdict)
    is_approved = reviewed is not unreviewed and all(word.verdict == "good" for word in reviewed.words)
    return EffectiveResult(reviewed, strictness, overruled, is_approved)


def cleared(word: Word) -> Word:
    """A word that a teacher marked good, without anything that the engine heard wrong in it."""
    is_moved = any(each.stress.heard and not each.stress.expected for each in word.syllables)
    syllables = tuple(
        replace(
            syllable,
            verdict="good",
            added=(),
            tone=syllable.tone and replace(syllable.tone, heard=None),
            stress=replace(syllable.stress, heard=None) if is_moved else syllable.stress,
            phones=tuple(
                replace(phone, heard=None, heard_ipa=None, between=None, leaning=None)
                for phone in syllable.phones
            ),
        )
        for syllable in word.syllables
    )
    return replace(word, verdict="good", accented=False, sounded_like=None, syllables=syllables)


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

    Teachers review at the standard strictness, so a change is a difference from `stored`. Where they marked
    every word good, that holds at any strictness.
    """
    if attempt.review is None or attempt.teacher_score is None or result.scores is None:
        return result
    words, verdicts = list(result.words), attempt.review.verdicts
    if len(verdicts) == len(words):
        for index, verdict in enumerate(verdicts):
            if verdict != stored.words[index].verdict or set(verdicts) == {"good"}:
                words[index] = replace(words[index], verdict=verdict)
            if verdict == words[index].verdict == "good":
                words[index] = cleared(words[index])
    scores = replace(result.scores, overall=attempt.teacher_score)
    reading = stored.reading
    if reading and len(verdicts) == len(words):  # Strictness plays no part in the count.
        judged = (replace(word, verdict=verdict) for word, verdict in zip(words, verdicts, strict=True))
        reading = timed_reading(replace(stored, words=tuple(judged)))
    return replace(result, words=tuple(words), scores=scores, patterns=find_patterns(words), reading=reading)
