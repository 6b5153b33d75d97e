"""Roster import: a read-only validation pass, then an atomic write."""

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

import regex
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.core.spreadsheets.table import ColumnSpec, SheetRow, SheetTable
from app.features.accounts import first_languages, passwords
from app.features.accounts import service as accounts
from app.features.classes import service as classes
from app.features.classes.cards import SignInCard
from app.features.imports.row_errors import RowErrors
from app.models import audit
from app.models.accounts import Role, User
from app.models.classes import SchoolClass
from app.models.visibility import learners_of

COLUMNS = ColumnSpec(
    "name",
    ("username", "first_language", "last_name"),
    {
        **dict.fromkeys(("fullname", "studentname", "pupilname", "learnername"), "name"),
        **dict.fromkeys(("firstname", "givenname", "forename"), "name"),
        **dict.fromkeys(("surname", "familyname"), "last_name"),
        **dict.fromkeys(("nativelanguage", "homelanguage", "mothertongue"), "first_language"),
        "login": "username",
    },
)
_MAX_GENERATED_USERNAME_LENGTH = 24
_ASCII_FOLDING = str.maketrans(
    {"æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "ı": "i"}
)


@dataclass(frozen=True)
class RosterRow:
    """A validated row. `account` is the learner's existing account, if any."""

    number: int
    name: str
    username: str
    first_language: str | None
    account: User | None


def plan(
    db: Session, table: SheetTable, *, teacher: User | None, school_class: SchoolClass | None
) -> list[RosterRow]:
    """Validate the rows and assign usernames. `teacher` is None on the command line. Raises BadRows."""
    typed: dict[str, int] = {}
    faults, usernames = RowErrors(), {}
    for row in table.rows:
        with faults.in_row(row.number):
            _check_name(_full_name(row))
            first_languages.normalise(row.cells["first_language"])
            if row.cells["username"]:
                username = usernames[row.number] = accounts.validate_username(row.cells["username"])
                if typed.setdefault(username, row.number) != row.number:
                    raise Invalid(f"The username “{username}” is in row {typed[username]} too.")
                _check_may_enrol(db, accounts.find(db, username), _full_name(row), teacher)
    faults.raise_any()

    # Match enrolled learners by name, so that importing a roster again creates no duplicates.
    namesakes = defaultdict(list)
    for learner in classes.learners(db, school_class) if school_class else ():
        if learner.username not in typed and not learner.teaches:
            namesakes[learner.name.casefold()].append(learner.username)
    entries, taken = [], set(typed)
    for row in table.rows:
        name = _full_name(row)
        known = namesakes[name.casefold()]
        username = usernames.get(row.number) or (
            known.pop(0) if known else _generate_username(db, name, taken)
        )
        taken.add(username)
        language = row.cells["first_language"] or None
        entries.append(RosterRow(row.number, name, username, language, accounts.find(db, username)))
    return entries


def store(
    db: Session, entries: Sequence[RosterRow], *, teacher: User | None
) -> tuple[list[User], list[SignInCard]]:
    """Create the missing accounts. Returns every row's learner, and sign-in cards for the new ones."""
    cards, learners = [], []
    for entry in entries:  # Hashing is slow, so it is all done before the first write takes SQLite's lock.
        learner = entry.account
        if learner is None:
            card = SignInCard(entry.name, entry.username, passwords.generate())
            cards.append(card)
            password_hash = passwords.hash_password(card.password)
            learner = User(
                name=card.name, username=card.username, password_hash=password_hash, role=Role.learner
            )
        learner.first_language = learner.first_language or first_languages.normalise(
            entry.first_language or ""
        )
        learners.append(learner)
    try:
        with db.begin_nested():
            db.add_all(learners)
    except IntegrityError:
        raise Invalid(
            "Someone has just taken one of these usernames. Nothing was stored. Try again."
        ) from None
    audit.record(db, teacher, audit.Action.account, f"Imported a roster: {len(cards)} new of {len(entries)}")
    return learners, cards


def _full_name(row: SheetRow) -> str:
    """Join the name and last-name columns, unless the name already contains the last name."""
    name, last = row.cells["name"], row.cells["last_name"]
    words, last_words = (regex.findall(r"\w+", each.casefold()) for each in (name, last))
    return name if set(last_words) < set(words) else f"{name} {last}".strip()


def _check_name(name: str) -> None:
    if not any(map(str.isalnum, name)):
        raise Invalid("The name is missing.")
    if "\ufffd" in name or regex.search(r"Ã[\xa1-\xbf]|â€", name):
        raise Invalid(f"“{name[:80]}” has a damaged letter. Type the name again.")
    accounts.check_name(name)


def _check_may_enrol(db: Session, account: User | None, name: str, teacher: User | None) -> None:
    """Refuse an existing account that is not this teacher's learner, to prevent account takeover."""
    if account is None:
        return
    may_enrol = (
        teacher is None
        or teacher.is_admin
        or db.scalar(select(User.id).where(User.id == account.id, User.id.in_(learners_of(teacher))))
    )
    if account.teaches or not may_enrol:
        raise Invalid(
            f"Someone has the username “{account.username}”. "
            "Choose another or, if it is this learner's, give them the class code."
        )
    if account.name.casefold() != name.casefold():
        raise Invalid(f"“{account.username}” is {account.name}. Write that name, or choose another username.")


def _generate_username(db: Session, name: str, taken: set[str]) -> str:
    """A unique username, with Latin letters folded to ASCII: “José Núñez” gives jose.nunez."""
    plain = regex.sub(r"(?<=\p{Latin})\p{M}+|['’ʼ]", "", unicodedata.normalize("NFKD", name).casefold())
    words = regex.findall(r"[\p{L}\p{M}\p{N}]+", plain.translate(_ASCII_FOLDING))
    stem = accounts.validate_username(
        ".".join(words)[:_MAX_GENERATED_USERNAME_LENGTH].rstrip(".") or "learner"
    )
    candidates = (stem if number == 1 else f"{stem}{number}" for number in count(1))
    return next(each for each in candidates if each not in taken and accounts.find(db, each) is None)
