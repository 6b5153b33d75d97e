"""The rules of accounts."""

import unicodedata

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.accounts import passwords, sessions
from app.accounts.models import Role, User
from app.errors import Invalid

_LONGEST_NAME = 80
_TAKEN = "Someone has that username. Choose another."


def find(db: Session, username: str) -> User | None:
    return db.scalar(select(User).where(User.username == _fold(username)))


def create(db: Session, *, name: str, username: str, password: str, role: Role = Role.learner) -> User:
    username = _fold(username)
    if not username or not all(unicodedata.category(c)[0] in "LMN" or c in "._-@" for c in username):
        raise Invalid("Make a username from letters and numbers, with no spaces.")
    if max(len(name), len(username)) > _LONGEST_NAME:
        raise Invalid(f"A name or a username can have up to {_LONGEST_NAME} letters.")
    if find(db, username):
        raise Invalid(_TAKEN)
    user = User(
        username=username, name=name or username, password_hash=passwords.hash_new(password), role=role
    )
    try:
        with db.begin_nested():
            db.add(user)
    except IntegrityError:
        raise Invalid(_TAKEN) from None
    return user


def authenticate(db: Session, username: str, password: str) -> User:
    user = find(db, username)
    if not passwords.matches(password, user.password_hash if user else None) or user is None:
        raise Invalid("The username or the password is not right. Try again.")
    if not user.active:
        raise Invalid("This account is turned off. Ask your teacher or admin.")
    return user


def change_password(db: Session, user: User, *, current: str, new: str) -> None:
    if not passwords.matches(current, user.password_hash):
        raise Invalid("Your old password is not right. Try again.")
    _set_password(db, user, new)


def reset_password(db: Session, user: User) -> str:
    password = passwords.generate()
    _set_password(db, user, password)
    return password


def set_access(db: Session, user: User, *, role: Role, active: bool) -> None:
    if user.is_admin and not (active and role is Role.admin):
        others = select(User.id).where(User.role == Role.admin, User.active, User.id != user.id)
        if db.scalar(others.limit(1)) is None:
            raise Invalid("This is the only admin. Make someone else an admin first.")
    user.role, user.active = role, active
    if not active:
        sessions.end_all(db, user)


def _set_password(db: Session, user: User, password: str) -> None:
    user.password_hash = passwords.hash_new(password)
    sessions.end_all(db, user)


def _fold(username: str) -> str:
    """Phones add a capital and a trailing space, and neither makes another user."""
    return unicodedata.normalize("NFKC", username).strip().casefold()
