"""The learner's side of a review: requesting one, and reading it."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session, contains_eager

from app.core.errors import Forbidden, Invalid
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.base import now
from app.models.review import Review, ReviewRequest

_MAX_QUESTION_LENGTH = 500
_MAX_SHOWN = 5


def request_review(db: Session, learner: User, attempt: Attempt, question: str) -> None:
    """Request a review, which moves the attempt to the front of the queue. Once per attempt."""
    if attempt.learner_id != learner.id:
        raise Forbidden("Only the learner who made this recording can ask about it.")
    if not attempt.has_audio:
        raise Invalid("This recording is not kept, so your teacher cannot listen to it.")
    if len(question) > _MAX_QUESTION_LENGTH:
        raise Invalid(f"Keep your question to {_MAX_QUESTION_LENGTH} letters.")
    try:
        with db.begin_nested():
            if attempt.review_request is None:
                attempt.review_request = ReviewRequest(question=question)
    except IntegrityError:  # A duplicate request has stored it already.
        return


def unread(db: Session, learner: User) -> Sequence[Attempt]:
    """The newest attempts whose review the learner has not opened yet."""
    return db.scalars(
        select(Attempt)
        .join(Attempt.review)
        .where(Attempt.learner_id == learner.id, Review.read_at.is_(None), ~Attempt.is_held)
        .options(contains_eager(Attempt.review))
        .order_by(Review.reviewed_at.desc())
        .limit(_MAX_SHOWN)
    ).all()


def mark_read(attempt: Attempt, viewer: User) -> None:
    if attempt.learner_id == viewer.id and attempt.review and attempt.review.read_at is None:
        attempt.review.read_at = now()
