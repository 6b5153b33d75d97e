"""Roster import: a read-only validation pass, then an atomic write."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import regex
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.core.errors import Invalid
from app.core.spreadsheets.table import SheetTable
from app.features.accounts import first_languages, passwords
from app.features.accounts import service as accounts
from app.features.classes.cards import SignInCard
from app.features.imports import matching, pupils, usernames
from app.features.imports.matching import KnownPupil, RosterMatch
from app.features.imports.pupils import ListedPupil
from app.features.imports.row_errors import RowErrors
from app.models import audit
from app.models.accounts import Role, User
from app.models.classes import SchoolClass

_NO_MATCH = RosterMatch((), None, is_open=False)


@dataclass(frozen=True, kw_only=True)
class RosterRow:
    """A validated row. `account` is the learner's existing account, if any.

    The teacher may choose another among `offered`, and must choose if the row `is_open`.
    """

    number: int
    name: str
    username: str
    first_language: str | None
    student_id: str | None
    email: str | None
    account: User | None
    offered: Sequence[KnownPupil]
    is_open: bool


@dataclass(frozen=True)
class RosterPlan:
    """The rows to import, and a note on each that is left out."""

    entries: Sequence[RosterRow]
    notes: Sequence[str]


def plan(
    db: Session,
    table: SheetTable,
    *,
    teacher: User | None,
    school_class: SchoolClass | None,
    chosen: Mapping[int, int | None] | None = None,
    may_enrol_anyone: bool = False,
) -> RosterPlan:
    """Validate the rows, match them with the teacher's pupils and assign usernames. Raises BadRows.

    `chosen` maps a row's number to an offered account's id, or to None for a new account.
    """
    listed, notes = pupils.listed_in(table.rows)
    if not listed:
        raise Invalid("\n".join(["The spreadsheet has no pupils.", *notes[:5]]))
    known = matching.known_pupils(db, teacher, school_class)
    typed = _typed_usernames(db, listed, None if may_enrol_anyone else {each.user.id for each in known})
    taken = set(typed.values())
    matches = matching.match(
        [pupil for pupil in listed if pupil.number not in typed],
        [each for each in known if each.user.username not in taken],
    )
    entries, faults, chosen = [], RowErrors(), chosen or {}
    for pupil in listed:
        with faults.in_row(pupil.number):
            match = matches.get(pupil.number, _NO_MATCH)
            if username := typed.get(pupil.number):
                account = accounts.find(db, username)
            else:
                account = _account_for(match, chosen, pupil.number)
                username = account.username if account else usernames.generate(db, pupil.name, taken)
                if username in taken:
                    raise Invalid(f"The account “{username}” is chosen for another row too.")
                taken.add(username)
            entries.append(
                RosterRow(
                    number=pupil.number,
                    name=pupil.name,
                    username=username,
                    first_language=pupil.first_language or None,
                    student_id=pupil.student_id or None,
                    email=pupil.email or None,
                    account=account,
                    offered=match.offered,
                    is_open=match.is_open and pupil.number not in chosen,
                )
            )
    faults.raise_any()
    return RosterPlan(entries, notes)


def store(
    db: Session, entries: Sequence[RosterRow], *, teacher: User | None
) -> tuple[list[User], list[SignInCard]]:
    """Create the missing accounts. Returns every row's learner, and sign-in cards for the new ones."""
    faults = RowErrors()
    for entry in entries:
        with faults.in_row(entry.number):
            if entry.is_open:
                known = " or ".join(f"“{each.user.username}”" for each in entry.offered[:3])
                raise Invalid(f"{entry.name} may be {known}. Choose the account, or give the username.")
    faults.raise_any()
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
        learner.student_id = entry.student_id or learner.student_id
        learner.email = entry.email or learner.email
        learner.roster_name = entry.name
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


def _account_for(match: RosterMatch, chosen: Mapping[int, int | None], number: int) -> User | None:
    if number not in chosen:
        return match.taken.user if match.taken else None
    account = next((each.user for each in match.offered if each.user.id == chosen[number]), None)
    if account is None and chosen[number] is not None:
        raise Invalid("The chosen account is no longer one of your learners'.")
    return account


def _typed_usernames(db: Session, listed: Sequence[ListedPupil], allowed: set[int] | None) -> dict[int, str]:
    """Validate every row, and return the usernames that rows give. `allowed` holds the ids that may enrol."""
    rows: dict[str, int] = {}
    faults = RowErrors()
    for pupil in listed:
        with faults.in_row(pupil.number):
            _check_name(pupil.name)
            first_languages.normalise(pupil.first_language)
            if pupil.username:
                username = accounts.validate_username(pupil.username)
                if rows.setdefault(username, pupil.number) != pupil.number:
                    raise Invalid(f"The username “{username}” is in row {rows[username]} too.")
                if account := accounts.find(db, username):
                    _check_may_enrol(account, pupil, allowed)
    faults.raise_any()
    return {number: username for username, number in rows.items()}


def _check_name(name: str) -> None:
    if not any(map(str.isalnum, name)):
        raise Invalid("The name is missing.")
    if "\ufffd" in name or regex.search(r"Ã[\xa1-\xbf]|â€", name):
        raise Invalid(f"“{name[:80]}” has a damaged letter. Type the name again.")
    accounts.check_name(name)


def _check_may_enrol(account: User, pupil: ListedPupil, allowed: set[int] | None) -> None:
    """Refuse an existing account that is not this teacher's learner, to prevent account takeover."""
    if account.teaches or (allowed is not None and account.id not in allowed):
        raise Invalid(
            f"Someone has the username “{account.username}”. "
            "Choose another or, if it is this learner's, give them the class code."
        )
    if not matching.is_called(account, pupil.name) and pupil.student_id != account.student_id:
        raise Invalid(f"“{account.username}” is {account.name}. Write that name, or choose another username.")
