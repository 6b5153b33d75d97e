"""Each learner's storage limit. It counts their kept recordings with their accent features."""

from sqlalchemy import ColumnElement, bindparam, exists, func, or_, select
from sqlalchemy.orm import Session

from app.core.settings import Settings
from app.models.assignments import AttemptInTest, Submission
from app.models.attempts import Attempt, Upload
from app.models.lessons import Example
from app.models.review import Review, ReviewRequest

MEGABYTE = 2**20

_PRACTICE_SHARE = 0.8
"""The rest is kept for homework and tests, so that practice cannot crowd them out."""

# Built once, as building takes longer than running it, and every attempt does.
_USED = select(
    select(func.sum(Attempt.audio_bytes))
    .where(Attempt.learner_id == bindparam("learner"), Attempt.has_audio)
    .scalar_subquery(),
    select(func.sum(func.length(Upload.content)))
    .where(Upload.learner_id == bindparam("learner"), Upload.client_id != bindparam("client"))
    .scalar_subquery(),
)


def used_bytes(db: Session, learner_id: int, *, except_client_id: str = "") -> int:
    """What is kept, and what waits in the inbox."""
    sums = db.execute(_USED, {"learner": learner_id, "client": except_client_id}).one()
    return sum(each or 0 for each in sums)


def allowed_bytes(settings: Settings, *, is_assigned: bool) -> float:
    return settings.learner_megabytes * MEGABYTE * (1 if is_assigned else _PRACTICE_SHARE)


def is_practice() -> ColumnElement[bool]:
    """SQL filter for attempts that no teacher relies on: not assigned, reviewed, queried or an example."""
    uses = (
        Submission.attempt_id,
        AttemptInTest.attempt_id,
        Review.attempt_id,
        ReviewRequest.attempt_id,
        Example.attempt_id,
    )
    return ~or_(*(exists().where(column == Attempt.id) for column in uses))
