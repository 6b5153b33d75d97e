"""Recording and withdrawing a teacher's review. The engine's results are never changed."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.database import after_rollback
from app.core.errors import Invalid, NotFound
from app.features.assignments import grades, homework, standing
from app.features.attempts import service as attempts
from app.features.attempts import tallies
from app.features.attempts.results import assessment_of
from app.features.review.queue import reviewable_by
from app.jobs import file_deletion
from app.jobs.context import DataContext
from app.models import audit
from app.models.accounts import User
from app.models.attempts import Attempt, StoredAssessment
from app.models.base import now
from app.models.review import Review
from engine import Assessment
from engine.api.audio import PLAYBACK_SUFFIX
from engine.result import Verdict

MAX_COMMENT_LENGTH = 2000
_VERDICT_LABELS = {"good": "good", "fair": "almost", "wrong": "needs work", "omitted": "left out"}
"""The verdicts as the pages word them."""


@dataclass(frozen=True, kw_only=True)
class ReviewInput:
    """A teacher's submitted review.

    `result_id` is the result that was shown, and `verdicts` has one entry per word. `spoken` is a new audio
    comment in the playback format; without one, the earlier comment stays if `keeps_spoken`.
    """

    result_id: int
    score: int | None
    verdicts: Sequence[Verdict]
    comment: str = ""
    spoken: bytes | None = None
    keeps_spoken: bool = True


def get(db: Session, reviewer: User, attempt_id: int) -> Attempt:
    if db.scalar(select(Attempt.id).where(Attempt.id == attempt_id, reviewable_by(reviewer))) is None:
        raise NotFound
    return attempts.get(db, reviewer, attempt_id)


def record(db: Session, ctx: DataContext, reviewer: User, attempt: Attempt, submitted: ReviewInput) -> None:
    """Store a review, which overrides the engine's score and verdicts and answers any review request."""
    shown = _validate(attempt, submitted)
    changes, had_score = _describe_changes(attempt, shown, submitted), attempt.score is not None
    review = attempt.review = attempt.review or Review()
    if changes or review.attempt_id is None:
        review.is_override = _differs(shown, submitted)
    review.result_id, review.reviewer_id = shown.id, reviewer.id
    review.verdicts, review.comment = list(submitted.verdicts), submitted.comment
    review.reviewed_at = now()
    is_asked = attempt.review_request is not None and attempt.review_request.answered_at is None
    # A bare confirmation that nobody asked for is no news to the learner.
    if is_asked or changes or submitted.comment or submitted.spoken:
        review.read_at = None
    elif review.attempt_id is None:
        review.read_at = review.reviewed_at
    if attempt.review_request and is_asked:
        attempt.review_request.answered_at = review.reviewed_at
    attempt.teacher_score = submitted.score
    if submitted.spoken or not submitted.keeps_spoken:
        _replace_audio_comment(db, ctx, review, submitted.spoken)
    tallies.rewrite(db, attempt, assessment_of(attempt), review.verdicts)
    if had_score or attempt.score is None:
        grades.attempt_changed(db, attempt)
    else:  # The engine refused it, so it has not been handed in.
        homework.hand_in(db, attempt)
    if changes:
        _audit(db, reviewer, attempt, " ".join(changes))


def withdraw(db: Session, ctx: DataContext, reviewer: User, attempt: Attempt) -> None:
    """Delete a review, so that the engine's result applies again and any review request reopens."""
    if attempt.review is None:
        return
    _audit(
        db,
        reviewer,
        attempt,
        f"Review withdrawn. Score {_format_score(attempt.score)} → {_format_score(attempt.overall)}.",
    )
    attempt.teacher_score = None
    if attempt.review_request:
        attempt.review_request.answered_at = None
    file_deletion.remove_after_commit(db, ctx, [attempt.review.spoken_key])
    db.delete(attempt.review)
    tallies.rewrite(db, attempt, assessment_of(attempt), ())
    grades.attempt_changed(db, attempt)


def count_in_test(db: Session, reviewer: User, attempt: Attempt) -> None:
    """Hand in a test's attempt that did not count."""
    if uncounted := standing.of_attempt(db, reviewer, attempt).uncounted:
        homework.count_anyway(db, attempt, uncounted.assignment)
        _audit(db, reviewer, attempt, f"Counted in the test “{uncounted.assignment.lesson.title}”.")


def describe_verdicts(attempt: Attempt) -> str:
    """The verdicts that the review changed, such as “think: good”."""
    review = attempt.review
    shown = next((result for result in attempt.results if review and result.id == review.result_id), None)
    if review is None or shown is None:
        return ""
    pairs = zip(shown.assessment["words"], review.verdicts, strict=True)
    return ", ".join(
        f"{word['text']}: {_VERDICT_LABELS[new]}" for word, new in pairs if word["verdict"] != new
    )


def effective_verdicts(attempt: Attempt, result: StoredAssessment) -> list[Verdict]:
    machines = [word["verdict"] for word in result.assessment["words"]]
    is_reviewed = attempt.review is not None and len(attempt.review.verdicts) == len(machines)
    return attempt.review.verdicts if attempt.review and is_reviewed else machines


def _validate(attempt: Attempt, submitted: ReviewInput) -> StoredAssessment:
    shown = next((result for result in attempt.results if result.id == submitted.result_id), None)
    if shown is None or len(shown.assessment["words"]) != len(submitted.verdicts):
        raise Invalid("This page is out of date. Reload it and review the attempt again.")
    if submitted.score is None and attempt.overall is not None:
        raise Invalid("Give a score from 0 to 100.")
    if len(submitted.comment) > MAX_COMMENT_LENGTH:
        raise Invalid(f"Keep the comment to {MAX_COMMENT_LENGTH} letters.")
    if submitted.spoken and not attempt.has_audio:
        raise Invalid("No audio is kept for this attempt, so please write your comment.")
    return shown


def _differs(shown: StoredAssessment, submitted: ReviewInput) -> bool:
    result = Assessment.from_dict(shown.assessment)
    machines = result.scores and result.scores.overall, [word.verdict for word in result.words]
    return (submitted.score, list(submitted.verdicts)) != machines


def _describe_changes(attempt: Attempt, shown: StoredAssessment, submitted: ReviewInput) -> list[str]:
    """Describe the changes for the audit log. It outlives the learner's data, so words are numbered."""
    pairs = zip(effective_verdicts(attempt, shown), submitted.verdicts, strict=True)
    words = [
        f"Word {place}: {_VERDICT_LABELS[old]} → {_VERDICT_LABELS[new]}."
        for place, (old, new) in enumerate(pairs, 1)
        if old != new
    ]
    if submitted.score == attempt.score:
        return words
    return [f"Score {_format_score(attempt.score)} → {_format_score(submitted.score)}.", *words]


def _replace_audio_comment(db: Session, ctx: DataContext, review: Review, spoken: bytes | None) -> None:
    file_deletion.remove_after_commit(db, ctx, [review.spoken_key])
    review.spoken_key = None
    if spoken:
        key = review.spoken_key = ctx.store.add("comments", spoken, PLAYBACK_SUFFIX)
        after_rollback(db, lambda: ctx.store.delete(key))


def _audit(db: Session, reviewer: User, attempt: Attempt, summary: str) -> None:
    audit.record(db, reviewer, audit.Action.override, summary, about=attempt.learner, attempt_id=attempt.id)


def _format_score(score: int | None) -> str:
    return "none" if score is None else str(score)
