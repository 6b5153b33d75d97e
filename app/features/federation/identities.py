"""Accounts that a provider or a platform vouches for. They are found by subject, never by name or address."""

from collections.abc import Mapping

import regex
from sqlalchemy.orm import Session

from app.core.errors import Forbidden
from app.core.text import one_line
from app.features.accounts import service as accounts
from app.features.imports import usernames
from app.models import audit
from app.models.accounts import Role, User
from app.models.federation import Identity


def plain_text(claim: object) -> str:
    """A claim as a name: one short line. It is empty if the claim is not text."""
    text = regex.sub(r"[\p{Cc}\p{Cs}]", " ", claim) if isinstance(claim, str) else ""
    return one_line(text)[: accounts.MAX_NAME_LENGTH].strip()


def name_in(claims: Mapping[str, object]) -> str:
    parts = " ".join(plain_text(claims.get(part)) for part in ("given_name", "family_name"))
    return plain_text(claims.get("name")) or plain_text(parts)


def create_account(db: Session, identity: Identity, name: str, source: str) -> User:
    """Make a learner's account, with no password, for a new identity. Hold the write lock."""
    username = usernames.generate(db, name, ())
    user = User(username=username, name=name or username, password_hash="", role=Role.learner)
    db.add(user)
    db.flush()
    identity.user_id = user.id
    db.add(identity)
    audit.record(db, None, audit.Action.account, f"Account made by {source}.", about=user)
    db.flush()
    return user


def require_active(user: User) -> None:
    if not user.active:
        raise Forbidden("This account is turned off. Ask your teacher or admin.")


def give_teaching(db: Session, identity: Identity, user: User, source: str) -> None:
    """Make a learner a teacher. No other system can give more than that."""
    if user.role is Role.learner:
        user.role, identity.gave_teaching = Role.teacher, True
        audit.record(db, None, audit.Action.role, f"Role learner → teacher, by {source}.", about=user)


def withdraw_teaching(db: Session, identity: Identity, user: User, source: str) -> None:
    """Undo `give_teaching`. A role that an admin gave stays."""
    if identity.gave_teaching and user.role is Role.teacher:
        user.role = Role.learner
        audit.record(db, None, audit.Action.role, f"Role teacher → learner, by {source}.", about=user)
    identity.gave_teaching = False
