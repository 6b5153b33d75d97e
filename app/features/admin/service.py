"""User search and admin-only account changes. Every change is audited."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, or_, select
from sqlalchemy.orm import Session

from app.core.errors import NotFound
from app.core.settings import Settings
from app.core.text import search_pattern
from app.features.accounts import api_keys, password_policy, passwords, sign_up
from app.features.accounts import service as accounts
from app.models import audit
from app.models.accounts import ApiKey, Role, User

_MAX_SHOWN = 200
SIGN_UP_WORDS = {"anyone": "open to anyone", "class_code": "open with a class code", "nobody": "closed"}


def name_contains(words: str) -> ColumnElement[bool]:
    """SQL filter for users whose name or username contains `words`."""
    pattern = search_pattern(words[: accounts.MAX_NAME_LENGTH])
    return or_(User.name.regexp_match(pattern), User.username.regexp_match(pattern))


def search_users(db: Session, words: str) -> tuple[Sequence[User], bool]:
    """Users whose name contains `words`, and whether the list was truncated."""
    query = select(User).where(name_contains(words)).order_by(User.username)
    found = db.scalars(query.limit(_MAX_SHOWN + 1)).all()
    return found[:_MAX_SHOWN], len(found) > _MAX_SHOWN


def get_user(db: Session, user_id: int) -> User:
    user = db.get(User, user_id)
    if user is None:
        raise NotFound
    return user


def create_user(db: Session, admin: User, *, name: str, username: str, role: Role) -> tuple[User, str]:
    """Create an account, and return it with its generated password."""
    password = passwords.generate()
    person = accounts.create(db, name=name, username=username, password=password, role=role)
    password_policy.rescue(db, person)
    action = audit.Action.role if person.teaches else audit.Action.account
    audit.record(db, admin, action, f"Account made, as {role}.", about=person)
    return person, password


def set_access(db: Session, admin: User, person: User, *, role: Role, active: bool) -> None:
    old_role, was_active = person.role, person.active
    accounts.set_access(db, person, role=role, active=active)
    if role is not old_role:
        audit.record(db, admin, audit.Action.role, f"Role {old_role} → {role}.", about=person)
    if active != was_active:
        audit.record(db, admin, audit.Action.account, f"Turned {'on' if active else 'off'}.", about=person)


def reset_password(db: Session, admin: User | None, person: User) -> str:
    """Reset a password and return the new one. `admin` is None when run from the command line."""
    password = accounts.reset_password(db, person)
    password_policy.rescue(db, person)
    audit.record(db, admin, audit.Action.account, "Password reset.", about=person)
    return password


def recover_account(db: Session, username: str) -> str:
    """Reactivate an account and reset its password, for whoever runs the server. Returns the password."""
    user = accounts.find(db, username)
    if user is None:
        raise NotFound(f"No account has the username “{username}”.")
    user.active = True
    return reset_password(db, None, user)


def set_sign_up(db: Session, settings: Settings, admin: User, chosen: sign_up.SignUpPolicy) -> None:
    if chosen is not sign_up.policy(db, settings):
        sign_up.set_policy(db, chosen)
        audit.record(db, admin, audit.Action.policy, f"Sign-up is {SIGN_UP_WORDS[chosen]}.")


def create_key(
    db: Session, admin: User | None, name: str, scopes: Sequence[api_keys.Scope] = api_keys.DEFAULT_SCOPES
) -> str:
    token = api_keys.create(db, name, scopes)
    audit.record(db, admin, audit.Action.key, f"API key “{name}” made. Scopes: {', '.join(scopes)}.")
    return token


def revoke_key(db: Session, admin: User | None, key_id: int) -> None:
    if key := db.get(ApiKey, key_id):
        audit.record(db, admin, audit.Action.key, f"API key “{key.name}” deleted.")
        api_keys.revoke(db, key_id)
