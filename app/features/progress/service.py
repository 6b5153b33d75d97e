"""Where a learner stands in the lessons, and what they should do next."""

from collections.abc import Mapping, Sequence

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.lessons import Item, Lesson
from engine.result import GOOD_FROM


def best_scores(db: Session, learner: User) -> dict[int, int]:
    """The best score on each item that was tried, as its text now stands."""
    rows = db.execute(
        select(Item.id, func.max(Attempt.score))
        .join(Attempt, Attempt.item_id == Item.id)
        .where(Attempt.learner_id == learner.id, Attempt.text == Item.text)
        .group_by(Item.id)
    )
    return {item_id: score for item_id, score in rows if score is not None}


def first_unlearned(items: Sequence[Item], best: Mapping[int, int]) -> Item | None:
    """The first item not yet tried, or else the first that is not yet good."""
    untried = (item for item in items if item.id not in best)
    return next(untried, None) or next((item for item in items if best[item.id] < GOOD_FROM), None)


def up_next(
    db: Session, learner: User, course: Sequence[Lesson], best: Mapping[int, int]
) -> tuple[Lesson, Item] | None:
    """Go on with the lesson last practised, or else with the first that is not finished."""
    last_lesson = db.scalar(
        select(Item.lesson_id)
        .join(Attempt, Attempt.item_id == Item.id)
        .where(Attempt.learner_id == learner.id)
        .order_by(Attempt.id.desc())
        .limit(1)
    )
    for lesson in sorted(course, key=lambda lesson: lesson.id != last_lesson):
        if item := first_unlearned(lesson.items, best):
            return lesson, item
    return None
