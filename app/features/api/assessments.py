"""The optional fields of a request for an assessment."""

import json
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import Forbidden, SignInNeeded
from app.core.prompt import Prompt
from app.features.accounts.api_keys import Grant, Scope
from app.features.assignments import sittings
from app.features.lessons import service as lessons
from app.models.accounts import User
from app.models.assignments import Assignment
from app.models.classes import SchoolClass
from engine.errors import Refusal

_MOST_FIELDS_NAMED = 10
_PHONES_FORMAT = 'Give “phones” as a JSON list with an entry for each word, such as [null, "R EH1 D"].'


def item_prompt(db: Session, item_id: int, user: User | None, grant: Grant | None) -> Prompt:
    """A lesson item's prompt. A result shows its text, so guests get none, and a test's items stay closed."""
    if grant:
        grant.require(Scope.items)
    elif user is None:
        raise SignInNeeded("A lesson's item needs an API key or a signed-in user.")
    if user:
        sittings.require_free_to_practise(db, user.id, item_id)
    item = lessons.get_item(db, item_id)
    if grant and _is_in_unreleased_test(db, item.lesson_id):  # Any learner may be behind a key.
        raise Forbidden("This lesson is kept for a test.")
    return item.prompt


def _is_in_unreleased_test(db: Session, lesson_id: int) -> bool:
    tests = select(Assignment.id).join(SchoolClass).where(Assignment.lesson_id == lesson_id)
    is_held = Assignment.test_minutes.is_not(None) & Assignment.released_at.is_(None)
    return db.scalar(tests.where(is_held, ~SchoolClass.archived).limit(1)) is not None


def fixed_phones(field: str) -> tuple[tuple[str, ...] | None, ...] | None:
    """Parse the `phones` field, whose entries are null, a string or a list of symbols. Raises `Refusal`."""
    if not field.strip():
        return None
    try:
        words = json.loads(field)
        json.dumps(words, ensure_ascii=False).encode()  # A lone surrogate could not be quoted in a message.
    except (ValueError, RecursionError):
        raise Refusal("bad_text", _PHONES_FORMAT) from None
    if not isinstance(words, list):
        raise Refusal("bad_text", _PHONES_FORMAT)
    return tuple(map(_word_phones, words))


def _word_phones(entry: object) -> tuple[str, ...] | None:
    symbols = entry.split() if isinstance(entry, str) else [] if entry is None else entry
    if not isinstance(symbols, list) or not all(isinstance(symbol, str) for symbol in symbols):
        raise Refusal("bad_text", _PHONES_FORMAT)
    return tuple(symbols) or None


def unknown_field_warnings(sent: Iterable[str], known: Collection[str]) -> list[str]:
    warnings = []
    for name in [name[:40] for name in sent if name not in known][:_MOST_FIELDS_NAMED]:
        advice = "".join(f" Did you mean “{near}”?" for near in get_close_matches(name.lower(), known, 1))
        warnings.append(f"The field “{name}” is not known, and was ignored.{advice}")
    return warnings
