"""Score trends over each learner's latest attempts. Query cost is independent of history length."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime
from statistics import fmean

from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session, aliased

from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.classes import Enrolment
from app.models.visibility import visible_to

WINDOW_ATTEMPTS = 20
_MIN_SCORES_FOR_CHANGE = 4


@dataclass(frozen=True)
class RecentScores:
    """The latest scores, oldest first, and the time of the last."""

    scores: list[int]
    last_at: datetime

    @property
    def change(self) -> int | None:
        """Mean of the newer half minus mean of the older half, or None with too few scores."""
        if len(self.scores) < _MIN_SCORES_FOR_CHANGE:
            return None
        half = len(self.scores) // 2
        return round(fmean(self.scores[-half:]) - fmean(self.scores[:half]))


def latest_attempts(viewer: User, class_id: int, learner_id: int | None = None) -> Select[int]:
    """The ids of the latest scored attempts of each learner in a class, or of one, that a teacher may see."""
    own = aliased(Attempt)
    oldest = (
        select(own.id)
        .where(own.learner_id == Enrolment.learner_id, own.score.is_not(None))
        .order_by(own.id.desc())
        .offset(WINDOW_ATTEMPTS - 1)
        .limit(1)
        .correlate(Enrolment)
    )
    starts = select(Enrolment.learner_id, func.coalesce(oldest.scalar_subquery(), 0).label("start")).where(
        Enrolment.class_id == class_id
    )
    if learner_id is not None:
        starts = starts.where(Enrolment.learner_id == learner_id)
    # DISTINCT keeps the database from folding this into the join, and working it out again for each attempt.
    each = starts.distinct().subquery()
    return (
        select(Attempt.id)
        .join_from(each, Attempt, (Attempt.learner_id == each.c.learner_id) & (Attempt.id >= each.c.start))
        .where(Attempt.score.is_not(None), visible_to(viewer))
        .correlate(None)
    )


def trends(db: Session, attempt_ids: Select[int]) -> dict[int, RecentScores]:
    """Recent scores by learner id."""
    scores: dict[int, list[int]] = defaultdict(list)
    times = {}
    query = attempt_ids.with_only_columns(Attempt.learner_id, Attempt.score, Attempt.created_at)
    for learner_id, score, created_at in db.execute(query.order_by(Attempt.id)):
        scores[learner_id].append(score or 0)
        times[learner_id] = created_at
    return {learner_id: RecentScores(scores[learner_id], at) for learner_id, at in times.items()}
