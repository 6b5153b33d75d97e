"""The one-time link that creates the first admin."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import NotFound
from app.features.accounts import service as accounts
from app.features.accounts.tokens import hash_token, new_token
from app.models.accounts import Role, User
from app.models.base import SiteValue

_TOKEN_HASH_KEY = "setup token hash"
_LINK_USED_MESSAGE = (
    "This link has been used or replaced. Sign in, or use the link that the server printed last."
)


def issue_setup_token(db: Session) -> str | None:
    """Issue a setup token, replacing any earlier one. Returns None once an admin exists."""
    lock_for_writing(db)
    if db.scalar(select(User.id).where(User.role == Role.admin).limit(1)):
        return None
    token = new_token()
    db.merge(SiteValue(name=_TOKEN_HASH_KEY, value=hash_token(token)))
    return token


def check_setup_token(db: Session, token: str) -> None:
    fact = db.get(SiteValue, _TOKEN_HASH_KEY)
    if fact is None or fact.value != hash_token(token):
        raise NotFound(_LINK_USED_MESSAGE)


def create(
    db: Session, token: str, *, name: str, username: str, password: str, locale: str | None = None
) -> User:
    # Of two requests at once, only one deletes the row. A refused form puts it back.
    spend = (
        delete(SiteValue)
        .where(SiteValue.name == _TOKEN_HASH_KEY, SiteValue.value == hash_token(token))
        .returning(SiteValue.name)
    )
    with db.begin_nested():
        if db.scalar(spend) is None:
            raise NotFound(_LINK_USED_MESSAGE)
        return accounts.create(
            db, name=name, username=username, password=password, role=Role.admin, locale=locale
        )
