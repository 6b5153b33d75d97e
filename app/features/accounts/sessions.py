"""Server-side sessions."""

from datetime import timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.features.accounts.tokens import hash_token, new_token
from app.models.accounts import SignIn, User
from app.models.base import now


def start(db: Session, user: User, *, days: int) -> str:
    """Create a session and return the token for its cookie."""
    db.execute(delete(SignIn).where(SignIn.expires_at < now()))
    token = new_token()
    db.add(SignIn(token_hash=hash_token(token), user_id=user.id, expires_at=now() + timedelta(days=days)))
    return token


def user_of(db: Session, token: str | None) -> User | None:
    if token is None:
        return None
    return db.scalar(
        select(User)
        .join(SignIn)
        .where(SignIn.token_hash == hash_token(token), SignIn.expires_at > now(), User.active)
    )


def end(db: Session, token: str | None) -> None:
    if token is not None:
        db.execute(delete(SignIn).where(SignIn.token_hash == hash_token(token)))


def end_all(db: Session, user: User) -> None:
    db.execute(delete(SignIn).where(SignIn.user_id == user.id))
