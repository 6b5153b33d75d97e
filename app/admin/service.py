"""Finding people."""

from collections.abc import Sequence

from sqlalchemy import or_, select
from sqlalchemy.orm import Session

from app.accounts.models import User
from app.errors import NotFound

_MOST_SHOWN = 200


def search_users(db: Session, words: str) -> tuple[Sequence[User], bool]:
    """The users whose name or username holds `words`, and whether there are more than were returned."""
    matches = or_(
        User.name.icontains(words, autoescape=True), User.username.contains(words.casefold(), autoescape=True)
    )
    found = db.scalars(select(User).where(matches).order_by(User.username).limit(_MOST_SHOWN + 1)).all()
    return found[:_MOST_SHOWN], len(found) > _MOST_SHOWN


def get_user(db: Session, user_id: int) -> User:
    user = db.get(User, user_id)
    if user is None:
        raise NotFound
    return user
