"""Assignment and Grade Services 2.0: a durable queue of marks.

A change only notes that a mark is due. The sender reads the mark afresh, under a lease, and gives each
revision a later timestamp than the last. So an older mark never replaces a newer, even if a request is late.
"""

import json
from collections.abc import Collection
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, func, select, update
from sqlalchemy.orm import Session

from app.core.database import upsert
from app.core.errors import Problem
from app.features.assignments import grades
from app.features.federation.outbound import RemoteFailure
from app.features.lti import platforms, services
from app.jobs.context import DataContext
from app.models.assignments import Assignment, Submission
from app.models.base import now
from app.models.federation import Identity
from app.models.lessons import Item
from app.models.lti import LtiCourse, LtiDelivery, LtiLink

_CONTENT_TYPE = {"Content-Type": "application/vnd.ims.lis.v1.score+json"}
_LEASE = timedelta(minutes=3)
_FIRST_RETRY, _LONGEST_RETRY = timedelta(seconds=30), timedelta(hours=6)
_TIMESTAMP_STEP = timedelta(seconds=1)
"""Moodle compares timestamps in whole seconds."""
_HAS_NEWER = "The platform has a mark that is as new as this one or newer, and kept it."


@grades.on_mark_change
def queue(db: Session, assignment_id: int, learner_ids: Collection[int]) -> None:
    """Note that these learners' marks are due in each column of the assignment."""
    pairs = db.execute(
        select(LtiLink.id, Identity.user_id)
        .select_from(LtiLink)
        .join(LtiCourse)
        .join(Identity, Identity.platform_id == LtiCourse.platform_id)
        .where(LtiLink.assignment_id == assignment_id, LtiLink.line_item_url.is_not(None))
        .where(Identity.user_id.in_(learner_ids))
    ).all()
    due = {"changed_at": now(), "due_at": now(), "failures": 0}
    for link_id, learner_id in pairs:
        first = upsert(db, LtiDelivery).values(link_id=link_id, learner_id=learner_id, revision=1, **due)
        again = due | {"revision": LtiDelivery.revision + 1}
        db.execute(first.on_conflict_do_update(index_elements=["link_id", "learner_id"], set_=again))


def send_again(db: Session, class_id: int) -> None:
    """Retry a class's failed marks now, under new timestamps."""
    links = select(LtiLink.id).filter_by(class_id=class_id)
    failed = update(LtiDelivery).where(LtiDelivery.link_id.in_(links), LtiDelivery.fault.is_not(None))
    db.execute(
        failed.values(
            revision=LtiDelivery.revision + 1, changed_at=now(), due_at=now(), failures=0, fault=None
        )
    )


def send_next(ctx: DataContext) -> bool:
    """Background task: send the mark that has been due longest."""
    with ctx.transactions() as db:
        row = db.scalar(select(LtiDelivery).where(_is_ready()).order_by(LtiDelivery.due_at).limit(1))
        if row is None:
            return False
        if _lease(db, row):
            _send(db, row)
        db.commit()
    return True


def _is_ready() -> ColumnElement[bool]:
    is_free = LtiDelivery.leased_until.is_(None) | (LtiDelivery.leased_until < now())
    return (LtiDelivery.due_at <= now()) & is_free


def _is(row: LtiDelivery) -> ColumnElement[bool]:
    return (LtiDelivery.link_id == row.link_id) & (LtiDelivery.learner_id == row.learner_id)


def _set(db: Session, which: ColumnElement[bool], **values: Any) -> None:
    db.execute(update(LtiDelivery).where(which).values(**values).execution_options(synchronize_session=False))


def _lease(db: Session, row: LtiDelivery) -> bool:
    """Take the row from other senders, and load it again."""
    leasing = update(LtiDelivery).where(_is(row), _is_ready()).values(leased_until=now() + _LEASE)
    if not db.scalar(leasing.returning(LtiDelivery.revision).execution_options(synchronize_session=False)):
        return False
    db.refresh(row)
    return True


def _send(db: Session, row: LtiDelivery) -> None:
    link = db.get_one(LtiLink, row.link_id)
    platform = platforms.get(db, db.get_one(LtiCourse, link.class_id).platform_id)
    subject = db.scalar(select(Identity.subject).filter_by(platform_id=platform.id, user_id=row.learner_id))
    score = _score(db, link, row.learner_id)
    content = json.dumps([link.line_item_url, score])
    has_nothing_to_clear = "scoreGiven" not in score and row.stamped_at is None
    if content == row.delivered or has_nothing_to_clear or not (subject and link.line_item_url):
        return _settle(db, row, None, fault=None)
    stamp = _timestamp(row)
    # Until the platform answers, nobody knows which score it holds.
    _set(db, _is(row), stamped_at=stamp, stamped_revision=row.revision, delivered=None)
    db.commit()
    body = json.dumps(score | {"userId": subject, "timestamp": stamp.isoformat(timespec="milliseconds")})
    try:
        url = _scores_url(link.line_item_url)
        services.call(db, platform, services.SCORE_SCOPE, "POST", url, _CONTENT_TYPE, content=body)
    except Problem as problem:
        return _note_failure(db, row, platform.id, problem)
    return _settle(db, row, None, fault=None, failures=0, delivered=content)


def _timestamp(row: LtiDelivery) -> datetime:
    if row.stamped_at is None:
        return row.changed_at
    if row.stamped_revision == row.revision:
        return row.stamped_at
    return max(row.changed_at, row.stamped_at + _TIMESTAMP_STEP)


def _score(db: Session, link: LtiLink, learner_id: int) -> dict[str, Any]:
    """A Score object without its user and time. One with no `scoreGiven` clears the platform's mark."""
    mark = grades.current_mark(db, link.assignment_id, learner_id)
    if mark is None:
        return {"activityProgress": "Initialized", "gradingProgress": "NotReady"}
    theirs = Submission.assignment_id == link.assignment_id, Submission.learner_id == learner_id
    done = db.scalar(select(func.count(Submission.item_id.distinct())).where(*theirs))
    lesson_id = db.get_one(Assignment, link.assignment_id).lesson_id
    total = db.scalar(select(func.count()).where(Item.lesson_id == lesson_id))
    return {
        "scoreGiven": mark,
        "scoreMaximum": 100,
        "gradingProgress": "FullyGraded",
        "activityProgress": "Completed" if done == total else "InProgress",
        "comment": f"{done} of {total} read.",  # The mark is the mean of only those.
    }


def _scores_url(line_item_url: str) -> str:
    path, mark, query = line_item_url.partition("#")[0].partition("?")
    return f"{path.rstrip('/')}/scores{mark}{query}"


def _note_failure(db: Session, row: LtiDelivery, platform_id: int, problem: Problem) -> None:
    status = problem.status if isinstance(problem, RemoteFailure) else 400
    if status == 409:
        return _settle(db, row, None, fault=_HAS_NEWER)
    retry_at = now() + min(_FIRST_RETRY * 2 ** min(row.failures, 20), _LONGEST_RETRY)
    failed = {"fault": str(problem), "failures": LtiDelivery.failures + 1}
    _settle(db, row, retry_at, **failed)
    if status in (None, 429, 502, 503, 504):  # The platform is away, so its other marks wait as well.
        links = select(LtiLink.id).join(LtiCourse).where(LtiCourse.platform_id == platform_id)
        _set(db, LtiDelivery.link_id.in_(links) & _is_ready(), due_at=retry_at, **failed)
    return None


def _settle(db: Session, row: LtiDelivery, due_at: datetime | None, **values: Any) -> None:
    """End the lease. A mark that has changed meanwhile stays due, and a lost lease writes nothing."""
    is_leased = _is(row) & (LtiDelivery.leased_until == row.leased_until)
    _set(db, is_leased & (LtiDelivery.revision == row.revision), due_at=due_at)
    _set(db, is_leased, leased_until=None, **values)
