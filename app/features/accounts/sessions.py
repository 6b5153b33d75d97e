"""Server-side sessions."""

from datetime import timedelta

from sqlalchemy import bindparam, delete, select
from sqlalchemy.orm import Session

from app.features.accounts.tokens import hash_token, new_token
from app.models.accounts import LoginSession, User
from app.models.base import now

# Built once, as building takes longer than running it, and every request does.
_USER_OF_TOKEN = (
    select(User)
    .join(LoginSession)
    .where(
        LoginSession.token_hash == bindparam("hash"), LoginSession.expires_at > bindparam("now"), User.active
    )
)


def start(db: Session, user: User, *, days: int) -> str:
    """Create a session and return the token for its cookie."""
    db.execute(delete(LoginSession).where(LoginSession.expires_at < now()))
    token = new_token()
    db.add(
        LoginSession(token_hash=hash_token(token), user_id=user.id, expires_at=now() + timedelta(days=days))
    )
    return token


def user_of(db: Session, token: str | None) -> User | None:
    if token is None:
        return None
    return db.scalar(_USER_OF_TOKEN, {"hash": hash_token(token), "now": now()})


def prolong(db: Session, user: User, token: str | None, *, days: int) -> bool:
    """Make a session last at least `days` more, if it is this user's. Returns whether it is."""
    session = db.get(LoginSession, hash_token(token or ""))
    if session is None or session.user_id != user.id or session.expires_at <= now():
        return False
    session.expires_at = max(session.expires_at, now() + timedelta(days=days))
    return True


def end(db: Session, token: str | None) -> None:
    if token is not None:
        db.execute(delete(LoginSession).where(LoginSession.token_hash == hash_token(token)))


def end_all(db: Session, user: User) -> None:
    db.execute(delete(LoginSession).where(LoginSession.user_id == user.id))
