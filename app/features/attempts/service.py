"""Storing and querying attempts."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Select, bindparam, select
from sqlalchemy.orm import Session, joinedload, selectinload

from app.core.errors import NotFound
from app.features.attempts import tallies
from app.models.accounts import User
from app.models.attempts import Attempt, StoredAssessment
from app.models.review import Review
from app.models.visibility import visible_to
from engine import Assessment
from engine.api.scoring import score_uncertainty

_PAGE_SIZE = 25
_ID_OF_UPLOAD = select(Attempt.id).filter_by(learner_id=bindparam("learner"), client_id=bindparam("client"))


@dataclass(frozen=True)
class AttemptPage:
    """A page of attempts, newest first. `older` is the next page's `before` cursor, or None on the last."""

    attempts: Sequence[Attempt]
    older: int | None


def save(db: Session, attempt: Attempt, result: Assessment) -> Attempt:
    """Store a new attempt with its first result and its tallies."""
    attempt.results, attempt.review, attempt.review_request = [], None, None
    _append_result(attempt, result)
    db.add(attempt)
    db.flush()
    tallies.add(db, attempt, result)
    return attempt


def add_result(db: Session, attempt: Attempt, result: Assessment) -> None:
    """Append a newer result, which becomes the current one. Older results and the review stay."""
    _append_result(attempt, result)
    tallies.rewrite(db, attempt, result, attempt.review.verdicts if attempt.review else ())


def find(db: Session, attempt_id: int) -> Attempt | None:
    """Load an attempt without an access check. User requests must go through `get`."""
    return db.scalar(_select_with_relations().where(Attempt.id == attempt_id))


def find_by_client_id(db: Session, learner_id: int, client_id: str) -> Attempt | None:
    attempt_id = db.scalar(_ID_OF_UPLOAD, {"learner": learner_id, "client": client_id})
    return find(db, attempt_id) if attempt_id else None


def get(db: Session, viewer: User, attempt_id: int) -> Attempt:
    attempt = db.scalar(_select_with_relations().where(Attempt.id == attempt_id, visible_to(viewer)))
    if attempt is None:
        raise NotFound
    return attempt


def page(
    db: Session,
    viewer: User,
    *conditions: ColumnElement[bool],
    before: int | None,
    learner_id: int | None = None,
    item_id: int | None = None,
) -> AttemptPage:
    query = select(Attempt).options(joinedload(Attempt.learner)).where(visible_to(viewer), *conditions)
    if learner_id is not None:
        query = query.where(Attempt.learner_id == learner_id)
    if item_id is not None:
        query = query.where(Attempt.item_id == item_id)
    if before is not None:
        query = query.where(Attempt.id < before)
    found = db.scalars(query.order_by(Attempt.id.desc()).limit(_PAGE_SIZE + 1)).all()
    return AttemptPage(found[:_PAGE_SIZE], found[_PAGE_SIZE - 1].id if len(found) > _PAGE_SIZE else None)


def last_score(db: Session, learner: User, text: str) -> int | None:
    return db.scalar(
        select(Attempt.score)
        .where(Attempt.learner_id == learner.id, Attempt.text == text, Attempt.score.is_not(None))
        .where(~Attempt.is_held)
        .order_by(Attempt.id.desc())
        .limit(1)
    )


def _select_with_relations() -> Select[Attempt]:
    return select(Attempt).options(
        joinedload(Attempt.learner),
        joinedload(Attempt.review).joinedload(Review.reviewer),
        joinedload(Attempt.review_request),
        selectinload(Attempt.results),
    )


def _append_result(attempt: Attempt, result: Assessment) -> None:
    attempt.results.append(StoredAssessment(assessment=result.to_dict()))
    attempt.status = result.status
    attempt.overall = result.scores.overall if result.scores else None
    attempt.doubt = score_uncertainty(result)
    attempt.model_version = result.model_version
