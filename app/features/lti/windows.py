"""Tickets that carry a session from a frame to a window of its own, which has other cookies."""

from datetime import timedelta

from sqlalchemy.orm import Session

from app.core.errors import Forbidden
from app.features.accounts.tokens import hash_token, new_token
from app.features.federation import handshakes
from app.models.accounts import LoginSession, User

_PURPOSE = "move to a new window"
_TICKET_TIME = timedelta(minutes=1)


def issue_ticket(db: Session, session_token: str) -> str:
    ticket = new_token()
    handshakes.begin(db, _PURPOSE, ticket, {"session": hash_token(session_token)}, lasts=_TICKET_TIME)
    return ticket


def redeem_ticket(db: Session, ticket: str) -> User:
    """The ticket's user. A ticket ends with its session, as at a sign-out or a new password."""
    handshake = handshakes.get(db, _PURPOSE, ticket)
    handshakes.spend(db, handshake)
    session = db.get(LoginSession, handshake.details["session"])
    if session is None:
        raise Forbidden("You are signed out. Open this again from your course.")
    return db.get_one(User, session.user_id)
