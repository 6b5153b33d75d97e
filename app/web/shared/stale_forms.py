"""Optimistic concurrency for forms: refuse one whose data has changed since its page was opened.

A form's state maps each field's label to its stored value, as the user would read it. The template sends
`seen_field(state)`, and the route calls `require_unchanged`. It catches `StaleForm` like any `Invalid`, and
shows the form again with what was typed and the current state, so that saving again overwrites knowingly.
"""

import hashlib
from collections.abc import Callable, Mapping

from sqlalchemy import inspect
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Invalid
from app.core.translation import N_

FormState = Mapping[str, object]

_STALE = N_("This was changed after you opened the page, so nothing was saved. Check it, then save again.")


class StaleForm(Invalid):
    """`changes` holds the current value of each changed field, and `seen` the current fingerprint."""

    status_code = 409

    def __init__(self, changes: dict[str, str], seen: str) -> None:
        super().__init__(_STALE)
        self.changes, self.seen = changes, seen


def state_fingerprint(state: FormState) -> str:
    """One digest per value, in order. Labels are left out, as they follow the interface language."""
    return ".".join(map(_digest, state.values()))


def require_unchanged(db: Session, seen: str, read_state: Callable[[], FormState]) -> None:
    """Raise `StaleForm` unless the state is as `seen`, and hold the write lock so that it stays so.

    An empty `seen`, from a program that does not send the field, passes.
    """
    if not seen:
        return
    lock_for_writing(db)
    db.flush()
    for row in db:  # They were loaded before the lock.
        db.expire(row, inspect(type(row), raiseerr=True).column_attrs.keys())
    state = read_state()
    if (current := state_fingerprint(state)) != seen:
        before = dict(zip(state, seen.split("."), strict=False))
        changed = (label for label, value in state.items() if _digest(value) != before.get(label))
        raise StaleForm({label: _text(state[label]) for label in changed}, current)


def _text(value: object) -> str:
    return "" if value is None else str(value)


def _digest(value: object) -> str:
    return hashlib.sha256(_text(value).encode()).hexdigest()[:12]
