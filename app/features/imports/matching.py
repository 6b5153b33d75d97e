"""Matching a roster's pupils with the accounts that its teacher already has."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from app.features.imports import usernames
from app.features.imports.pupils import ListedPupil, name_words
from app.models.accounts import Role, User
from app.models.admin import AuditEntry
from app.models.audit import Action
from app.models.classes import ClassTeacher, Enrolment, SchoolClass
from app.models.visibility import classes_of


@dataclass(frozen=True)
class KnownPupil:
    """A learner whom a roster may enrol. `classes` is empty for one who was removed."""

    user: User
    classes: Sequence[str]
    is_in_class: bool


class MatchStrength(IntEnum):
    """How well a row fits an account. A weak fit is offered to the teacher, and never taken unasked."""

    weak = 1
    name_alone = 2
    name_in_class = 3
    identity = 4


@dataclass(frozen=True)
class RosterMatch:
    """`taken` is the row's default account. A row `is_open` if several fit it equally."""

    offered: Sequence[KnownPupil]
    taken: KnownPupil | None
    is_open: bool


def known_pupils(db: Session, teacher: User | None, school_class: SchoolClass | None) -> list[KnownPupil]:
    """The learners of the class and of the teacher's other classes, and those removed from any of them.

    Nobody else is ever matched by name, as enrolling a learner lets the teacher reset their password.
    """
    ids = [
        *(db.scalars(classes_of(teacher)) if teacher else ()),
        *([school_class.id] if school_class else ()),
    ]
    enrolments: dict[User, list[SchoolClass]] = defaultdict(list)
    query = select(User, SchoolClass).join(Enrolment, Enrolment.learner_id == User.id).join(SchoolClass)
    for user, each in db.execute(query.where(SchoolClass.id.in_(ids)).order_by(SchoolClass.id)):
        enrolments[user].append(each)
    # Only the audit log remembers a removal. A co-teacher's counts if it names a class that they share.
    from_shared_class = exists().where(
        SchoolClass.id.in_(ids),
        ClassTeacher.class_id == SchoolClass.id,
        ClassTeacher.teacher_id == AuditEntry.actor_id,
        AuditEntry.summary == "Removed from " + SchoolClass.name,
    )
    removed = select(AuditEntry.about_id).where(
        AuditEntry.action == Action.account,
        AuditEntry.summary.startswith("Removed from "),
        from_shared_class | (AuditEntry.actor_id == teacher.id) if teacher else from_shared_class,
    )
    for user in db.scalars(select(User).where(User.id.in_(removed))):
        enrolments.setdefault(user, [])
    return [
        KnownPupil(user, [each.name for each in classes], school_class in classes)
        for user, classes in sorted(enrolments.items(), key=lambda pair: pair[0].id)
        if user.role is Role.learner
    ]


def match(pupils: Sequence[ListedPupil], known: Collection[KnownPupil]) -> dict[int, RosterMatch]:
    """Each row's match, by its number. The best evidence is served first, and an account is taken once."""
    index = defaultdict(list)
    for each in known:
        user = each.user
        for key in {*_names_of(user), _stem(user), user.student_id, (user.email or "").casefold()} - {
            None,
            "",
        }:
            index[key].append(each)
    fits: dict[int, dict[int, MatchStrength]] = {}
    for pupil in pupils:
        keys = (_key(pupil.name), usernames.stem_of(pupil.name), pupil.student_id, pupil.email.casefold())
        fits[pupil.number] = {
            each.user.id: _evidence(pupil, each) for key in keys for each in index.get(key, ())
        }
    by_id = {each.user.id: each for each in known}
    free, taken, still_open = set(by_id), {}, set()
    for level in (MatchStrength.identity, MatchStrength.name_in_class, MatchStrength.name_alone):
        rivals = defaultdict(list)
        for number, fit in fits.items():
            if number not in taken and (ids := sorted(i for i in fit if fit[i] == level and i in free)):
                rivals[tuple(ids)].append(number)
        for candidates, numbers in rivals.items():
            if level is MatchStrength.name_alone and len(candidates) > len(numbers):
                still_open.update(numbers)
                continue
            # Namesakes keep their order, as their accounts were made in the roster's.
            for number, user_id in zip(numbers, [i for i in candidates if i in free], strict=False):
                taken[number] = by_id[user_id]
                free.remove(user_id)
    # A pupil of the class whom no row fits may be in the roster under a new name.
    unlisted = [each for each in known if each.is_in_class and each.user.id in free]
    matches = {}
    for number, fit in fits.items():
        others = [] if number in taken else [each for each in unlisted if each.user.id not in fit]
        matches[number] = RosterMatch(
            [*map(by_id.__getitem__, fit), *others], taken.get(number), number in still_open
        )
    return matches


def is_called(user: User, name: str) -> bool:
    """Whether this is the learner's name, or was when a roster listed them."""
    return _key(name) in _names_of(user) or (not user.roster_name and _stem(user) == usernames.stem_of(name))


def _key(name: str) -> str:
    return " ".join(sorted(name_words(name)))


def _names_of(user: User) -> set[str]:
    return {_key(user.name), _key(user.roster_name or user.name)}


def _stem(user: User) -> str | None:
    """The stem of a username made from a full name, which outlasts a rename."""
    return user.username.rstrip("0123456789") if "." in user.username else None


def _evidence(pupil: ListedPupil, known: KnownPupil) -> MatchStrength:
    """An id may be a mere row number, and an address a parent's, so neither is enough alone."""
    user = known.user
    ids = [pupil.student_id == user.student_id] if pupil.student_id and user.student_id else []
    emails = [pupil.email.casefold() == user.email.casefold()] if pupil.email and user.email else []
    has_name = is_called(user, pupil.name)
    has_first_name = name_words(pupil.name)[:1] == name_words(user.name)[:1]
    if any(ids + emails) and (has_name or (has_first_name and known.is_in_class)):
        return MatchStrength.identity
    if has_name and known.is_in_class:
        return MatchStrength.name_in_class
    return MatchStrength.name_alone if has_name and not ids + emails else MatchStrength.weak
