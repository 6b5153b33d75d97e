"""Creating, authenticating and changing accounts."""

import unicodedata

from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.features.accounts import first_languages, passwords, sessions
from app.models.accounts import AgeGroup, Role, User
from app.models.federation import Identity

MAX_NAME_LENGTH = 80
_USERNAME_TAKEN_MESSAGE = "Someone has that username. Choose another."


def find(db: Session, username: str) -> User | None:
    return db.scalar(select(User).where(User.username == normalise_username(username)))


def get_teacher_by_username(db: Session, username: str) -> User:
    user = find(db, username)
    if user is None or not user.teaches or not user.active:
        raise Invalid(f"No teacher has the username “{username[:80]}”. An admin can make someone a teacher.")
    return user


def create(
    db: Session,
    *,
    name: str,
    username: str,
    password: str,
    role: Role = Role.learner,
    locale: str | None = None,
) -> User:
    username = validate_username(username)
    check_name(name)
    if find(db, username):
        raise Invalid(_USERNAME_TAKEN_MESSAGE)
    passwords.check_choice(password, username, name, name.replace(" ", ""))
    user = User(
        username=username,
        name=name or username,
        password_hash=passwords.hash_password(password),
        role=role,
        locale=locale,
    )
    try:
        with db.begin_nested():
            db.add(user)
    except IntegrityError:
        raise Invalid(_USERNAME_TAKEN_MESSAGE) from None
    return user


def validate_username(typed: str) -> str:
    username = normalise_username(typed)
    if not username or not all(unicodedata.category(c)[0] in "LMN" or c in "._-@" for c in username):
        raise Invalid("Make a username from letters and numbers, with no spaces.")
    check_name(username)
    return username


def check_name(name: str) -> None:
    if len(name) > MAX_NAME_LENGTH:
        raise Invalid(f"A name or a username can have up to {MAX_NAME_LENGTH} letters.")


def update_profile(user: User, *, name: str, first_language: str, age_group: AgeGroup | None) -> None:
    check_name(name)
    user.first_language = first_languages.normalise(first_language)
    user.name, user.age_group = name or user.username, age_group


def authenticate(db: Session, username: str, password: str) -> User:
    user = find(db, username)
    if not passwords.verify(password, user.password_hash if user else None) or user is None:
        raise Invalid("The username or the password is not right. Try again.")
    if not user.active:
        raise Invalid("This account is turned off. Ask your teacher or admin.")
    return user


def check_old_password(user: User, typed: str) -> None:
    if not passwords.verify(typed, user.password_hash):
        raise Invalid("Your old password is not right. Try again.")


def change_password(db: Session, user: User, password: str) -> None:
    passwords.check_choice(password, user.username, user.name, user.name.replace(" ", ""))
    replace_password(db, user, passwords.hash_password(password))


def reset_password(db: Session, user: User) -> str:
    password = passwords.generate()
    replace_password(db, user, passwords.hash_password(password))
    return password


def set_access(db: Session, user: User, *, role: Role, active: bool) -> None:
    if user.is_admin and not (active and role is Role.admin):
        others = select(User.id).where(User.role == Role.admin, User.active, User.id != user.id)
        if db.scalar(others.limit(1)) is None:
            raise Invalid("This is the only admin. Make someone else an admin first.")
    # A session that a platform began must not become an admin's.
    launched = select(Identity.id).where(Identity.user_id == user.id, Identity.platform_id.is_not(None))
    loses_sessions = not active or (role is Role.admin and not user.is_admin and db.scalar(launched))
    user.role, user.active = role, active
    if loses_sessions:
        sessions.end_all(db, user)


def replace_password(db: Session, user: User, password_hash: str) -> None:
    user.password_hash = password_hash
    sessions.end_all(db, user)


def normalise_username(username: str) -> str:
    """NFKC-normalise, strip and case-fold a username, since phones add capitals and trailing spaces."""
    return unicodedata.normalize("NFKC", username).strip().casefold()
