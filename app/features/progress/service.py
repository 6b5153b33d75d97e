"""A learner's progress through the lessons, and the next item to practise."""

from collections.abc import Mapping, Sequence

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.lessons import Item
from engine.result import GOOD_FROM


def best_scores(db: Session, learner: User) -> dict[int, int]:
    """Best score by item id, counting only attempts at the item's current text."""
    rows = db.execute(
        select(Item.id, func.max(Attempt.score))
        .join(Attempt, Attempt.item_id == Item.id)
        .where(Attempt.learner_id == learner.id, Attempt.text == Item.text, ~Attempt.is_held)
        .group_by(Item.id)
    )
    return {item_id: score for item_id, score in rows if score is not None}


def first_unlearned(items: Sequence[Item], best: Mapping[int, int]) -> Item | None:
    """The first item not yet tried, or else the first that is not yet good."""
    untried = (item for item in items if item.id not in best)
    return next(untried, None) or next((item for item in items if best[item.id] < GOOD_FROM), None)
