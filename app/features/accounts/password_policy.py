"""Whether passwords sign people in, for a school with single sign-on."""

from datetime import datetime, timedelta

from sqlalchemy import delete
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.models.accounts import User
from app.models.base import SiteValue, now

_OFF_KEY, _RESCUE_KEY = "passwords off", "password rescue "
_RESCUE_TIME = timedelta(days=1)


def are_on(db: Session) -> bool:
    return db.get(SiteValue, _OFF_KEY) is None


def turn(db: Session, *, on: bool) -> None:
    db.execute(delete(SiteValue).where((SiteValue.name == _OFF_KEY) | SiteValue.name.startswith(_RESCUE_KEY)))
    if not on:
        db.add(SiteValue(name=_OFF_KEY, value="yes"))


def rescue(db: Session, user: User) -> None:
    """Let a password that an admin or the command line has just made work for a day, even if they are off."""
    if not are_on(db):
        db.merge(SiteValue(name=f"{_RESCUE_KEY}{user.id}", value=(now() + _RESCUE_TIME).isoformat()))


def require_allowed(db: Session, user: User | None) -> None:
    """Call this before checking a password, so that the answer does not tell whether it was right."""
    if are_on(db):
        return
    until = db.get(SiteValue, f"{_RESCUE_KEY}{user.id}") if user else None
    if until is None or datetime.fromisoformat(until.value) < now():
        raise Invalid("Passwords are off here. Sign in with your school account.")
