"""The audit log. An entry is written in the transaction of what it records, so both happen or neither."""

from collections.abc import Sequence
from enum import StrEnum

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from app.models.accounts import User
from app.models.admin import AuditEntry

_PAGE_SIZE = 50


class Action(StrEnum):
    override = "override"
    role = "role"
    export = "export"
    deletion = "deletion"
    account = "account"
    consent = "consent"
    policy = "policy"
    key = "key"
    rescore = "rescore"


def record(
    db: Session,
    actor: User | None,
    action: Action,
    summary: str,
    *,
    about: User | None = None,
    attempt_id: int | None = None,
) -> None:
    """Add an audit entry.

    `actor` is None for the server or a command. `summary` outlives deleted accounts, so it must name no
    learner.
    """
    db.add(
        AuditEntry(
            action=action,
            summary=summary,
            is_by_person=actor is not None,
            actor_id=actor.id if actor else None,
            about_id=about.id if about else None,
            attempt_id=attempt_id,
        )
    )


def page(
    db: Session, *, action: Action | None, person: User | None, before: int | None
) -> tuple[Sequence[AuditEntry], int | None]:
    """One page of entries, newest first, and the next page's `before` cursor if there is one."""
    query = select(AuditEntry).options(joinedload(AuditEntry.actor), joinedload(AuditEntry.about))
    if action:
        query = query.where(AuditEntry.action == action)
    if person:
        query = query.where((AuditEntry.actor_id == person.id) | (AuditEntry.about_id == person.id))
    if before:
        query = query.where(AuditEntry.id < before)
    found = db.scalars(query.order_by(AuditEntry.id.desc()).limit(_PAGE_SIZE + 1)).all()
    return found[:_PAGE_SIZE], found[_PAGE_SIZE - 1].id if len(found) > _PAGE_SIZE else None
