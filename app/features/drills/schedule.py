"""Spaced-repetition scheduling of drill cards with FSRS."""

from datetime import UTC, date, datetime, time
from typing import cast

from fsrs import Card, Rating, Scheduler
from fsrs.card import CardDict

from app.models.drills import DrillCard
from engine.result import verdict_for

_MAX_INTERVAL_DAYS = 120
# There is one set a day, so there are no steps of minutes. Nothing that was weak is ever rated easy.
_SCHEDULER = Scheduler(
    learning_steps=(), relearning_steps=(), maximum_interval=_MAX_INTERVAL_DAYS, enable_fuzzing=False
)
_RATINGS = {"wrong": Rating.Again, "fair": Rating.Hard, "good": Rating.Good}


def review(card: DrillCard, score: int, day: date) -> None:
    """Reschedule a card from its score on `day`. A later score for the same day replaces the earlier."""
    if card.practised_on and day < card.practised_on:
        return
    if card.practised_on != day:
        card.practised_on, card.memory_before = day, card.memory
    before = Card.from_dict(cast(CardDict, card.memory_before)) if card.memory_before else Card(card.id)
    # At one time of day, so that an evening and the next morning are a day apart.
    after, _log = _SCHEDULER.review_card(
        before, _RATINGS[verdict_for(score)], datetime.combine(day, time(), UTC)
    )
    card.memory, card.due_on = dict(after.to_dict()), after.due.date()
