"""The language that a user is learning, which their home page, daily set and progress follow."""

from app.core.errors import Invalid
from app.models.accounts import User
from engine.api.text import normalise_tag
from engine.errors import Refusal


def choose(user: User, tag: str) -> None:
    """Store a tag's language without its region, so that all its varieties count."""
    try:
        user.learning_language = normalise_tag(tag).partition("-")[0]
    except Refusal:
        raise Invalid("Sayable does not have that language. Choose one from the list.") from None
