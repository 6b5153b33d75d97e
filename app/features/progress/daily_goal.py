"""The daily goal: a number of scored recordings in the school's day."""

from app.core.errors import Invalid
from app.models.accounts import User

CHOICES = (5, 10, 20, 40)


def choose(learner: User, recordings: int) -> None:
    if recordings not in CHOICES:
        raise Invalid("Choose a goal from the list.")
    learner.daily_goal = recordings
