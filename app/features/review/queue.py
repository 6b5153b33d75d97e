"""The teacher's review queue."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, and_, func, select, true
from sqlalchemy.orm import Session, contains_eager, joinedload

from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.base import now
from app.models.review import Review, ReviewRequest
from app.models.visibility import learners_in, taught_by

RECENT_DAYS = 30
"""Older attempts leave the queue, so that old uncertain ones do not outrank this week's homework."""
_MAX_SHOWN = 50


@dataclass(frozen=True)
class ReviewQueue:
    """The first of `total` pending attempts: review requests, oldest first, then the least certain."""

    attempts: Sequence[Attempt]
    total: int

    def after(self, attempt: Attempt) -> Attempt | None:
        """The attempt to review after this one, wrapping round to the front."""
        place = self.attempts.index(attempt) if attempt in self.attempts else -1
        others = (*self.attempts[place + 1 :], *self.attempts[: max(place, 0)])
        return next(iter(others), None)


def reviewable_by(reviewer: User) -> ColumnElement[bool]:
    """SQL filter: teachers review the attempts they teach, except their own. Admins review any."""
    return true() if reviewer.is_admin else taught_by(reviewer) & (Attempt.learner_id != reviewer.id)


def count_open_requests(db: Session, reviewer: User, class_id: int) -> int:
    """Number of unanswered review requests from a class's learners."""
    unanswered = (
        select(func.count())
        .select_from(Attempt)
        .join(Attempt.review_request)
        .where(ReviewRequest.answered_at.is_(None))
    )
    return (
        db.scalar(unanswered.where(Attempt.learner_id.in_(learners_in(class_id)), reviewable_by(reviewer)))
        or 0
    )


def pending_reviews(db: Session, reviewer: User, *, class_id: int | None) -> ReviewQueue:
    is_asked = ReviewRequest.asked_at.is_not(None) & ReviewRequest.answered_at.is_(None)
    is_unheard = and_(
        Review.attempt_id.is_(None),
        Attempt.has_audio,
        Attempt.overall.is_not(None),
        Attempt.created_at > now() - timedelta(days=RECENT_DAYS),
    )
    query = (
        select(Attempt.id, func.count().over())
        .outerjoin(Attempt.review_request)
        .outerjoin(Attempt.review)
        .where(reviewable_by(reviewer), is_asked | is_unheard)
        .order_by(ReviewRequest.asked_at.asc().nulls_last(), Attempt.doubt.desc(), Attempt.id)
        .limit(_MAX_SHOWN)
    )
    if class_id is not None:
        query = query.where(Attempt.learner_id.in_(learners_in(class_id)))
    rows = db.execute(query).all()
    ids = [attempt_id for attempt_id, _ in rows]
    found = db.scalars(
        select(Attempt)
        .outerjoin(Attempt.review_request)
        .where(Attempt.id.in_(ids))
        .options(joinedload(Attempt.learner), contains_eager(Attempt.review_request))
    )
    return ReviewQueue(sorted(found, key=lambda attempt: ids.index(attempt.id)), rows[0][1] if rows else 0)
