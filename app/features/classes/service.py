"""Creating classes, and managing their learners and teachers."""

import secrets
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import regex
from sqlalchemy import delete, func, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from app.core.errors import Invalid, NotFound
from app.features.accounts import passwords
from app.features.accounts import service as accounts
from app.features.classes.cards import SignInCard
from app.models import audit
from app.models.accounts import AgeGroup, Role, User
from app.models.classes import ClassTeacher, Enrolment, SchoolClass
from app.models.visibility import classes_of, learners_in

_MAX_NAME_LENGTH = 80
# No vowel, so that no code spells a word, and nothing that looks like another character. 37 bits in all.
_CODE_ALPHABET = "BCDFGHJKMNPQRSTVWXZ234679"
_CODE_LENGTH = 8


def create(db: Session, teacher: User, *, name: str) -> SchoolClass:
    school_class = SchoolClass(code=new_code())
    rename(school_class, name)
    db.add(school_class)
    db.flush()
    db.add(ClassTeacher(class_id=school_class.id, teacher_id=teacher.id))
    return school_class


def rename(school_class: SchoolClass, name: str) -> None:
    if not 0 < len(name) <= _MAX_NAME_LENGTH:
        raise Invalid(f"Give the class a name of up to {_MAX_NAME_LENGTH} letters.")
    school_class.name = name


def new_code() -> str:
    return "".join(secrets.choice(_CODE_ALPHABET) for _ in range(_CODE_LENGTH))


def find_by_code(db: Session, typed: str) -> SchoolClass:
    """The active class with a join code, ignoring case, spaces and hyphens. Raises NotFound."""
    code = "".join(filter(str.isalnum, unicodedata.normalize("NFKC", typed))).upper()
    found = db.scalar(select(SchoolClass).where(SchoolClass.code == code, ~SchoolClass.archived))
    if found is None:
        raise NotFound("No class has that code. Check it, or ask your teacher for the new one.")
    return found


def find_by_name(db: Session, teacher: User, name: str) -> SchoolClass | None:
    own = select(SchoolClass).where(SchoolClass.id.in_(classes_of(teacher)), ~SchoolClass.archived)
    return db.scalar(own.where(SchoolClass.name == name).order_by(SchoolClass.id.desc()).limit(1))


def get_taught(db: Session, teacher: User, class_id: int) -> SchoolClass:
    """A class that `teacher` teaches, or any class for an admin. Raises `NotFound` otherwise."""
    query = select(SchoolClass).where(SchoolClass.id == class_id)
    found = db.scalar(query if teacher.is_admin else query.where(SchoolClass.id.in_(classes_of(teacher))))
    if found is None:
        raise NotFound
    return found


def list_with_sizes(db: Session, teacher: User) -> list[tuple[SchoolClass, int]]:
    """A teacher's classes, or for an admin all of them, each with its number of learners."""
    size = select(func.count()).where(Enrolment.class_id == SchoolClass.id).scalar_subquery()
    query = select(SchoolClass, size).order_by(SchoolClass.name, SchoolClass.id)
    if not teacher.is_admin:
        query = query.where(SchoolClass.id.in_(classes_of(teacher)))
    return [(school_class, learners) for school_class, learners in db.execute(query)]


def list_active(db: Session, teacher: User) -> list[SchoolClass]:
    """The classes of `list_with_sizes` that are not archived."""
    return [school_class for school_class, _ in list_with_sizes(db, teacher) if not school_class.archived]


def require_not_archived(school_class: SchoolClass) -> None:
    if school_class.archived:
        raise Invalid("This class is archived. Restore it in its settings first.")


def learners(db: Session, school_class: SchoolClass) -> list[User]:
    return sorted(
        db.scalars(select(User).where(User.id.in_(learners_in(school_class.id)))), key=_name_sort_key
    )


def get_learner(db: Session, school_class: SchoolClass, learner_id: int) -> User:
    """A learner who is enrolled in the class. Raises `NotFound` for anyone else."""
    found = db.scalar(select(User).where(User.id == learner_id, User.id.in_(learners_in(school_class.id))))
    if found is None:
        raise NotFound
    return found


def is_enrolled(db: Session, school_class: SchoolClass, user: User) -> bool:
    return db.get(Enrolment, (school_class.id, user.id)) is not None


def enrol(db: Session, school_class: SchoolClass, *newcomers: User) -> None:
    require_not_archived(school_class)
    if any(newcomer.teaches for newcomer in newcomers):
        raise Invalid("Only learners join with a code. Ask a teacher of the class to add you as a teacher.")
    for newcomer in newcomers:
        with suppress(IntegrityError), db.begin_nested():  # Enrolling twice is a no-op.
            db.merge(Enrolment(class_id=school_class.id, learner_id=newcomer.id))


def remove_learner(db: Session, teacher: User, school_class: SchoolClass, learner: User) -> None:
    """Unenrol a learner. Their account and attempts stay, and their marks return if they rejoin."""
    db.execute(delete(Enrolment).filter_by(class_id=school_class.id, learner_id=learner.id))
    audit.record(db, teacher, audit.Action.account, f"Removed from {school_class.name}", about=learner)


def check_manageable(school_class: SchoolClass, pupil: User) -> None:
    """Refuse account changes through an archived class, or to a learner who has become staff."""
    require_not_archived(school_class)
    if pupil.role is not Role.learner:
        raise Invalid(f"{pupil.name} is now a teacher or an admin. Only an admin can change their account.")


def update_learner(
    school_class: SchoolClass, learner: User, *, name: str, first_language: str, age_group: AgeGroup | None
) -> None:
    """Change a learner's profile on behalf of a teacher of the class."""
    check_manageable(school_class, learner)
    accounts.update_profile(learner, name=name, first_language=first_language, age_group=age_group)


def reset_passwords(
    db: Session, teacher: User, school_class: SchoolClass, ids: Sequence[int]
) -> list[SignInCard]:
    """Give the chosen learners new passwords, and sign them out everywhere."""
    chosen = [learner for learner in learners(db, school_class) if learner.id in ids]
    if not chosen:
        raise Invalid("Tick the learners who need a new card.")
    for learner in chosen:
        check_manageable(school_class, learner)
    cards = [SignInCard(learner.name, learner.username, passwords.generate()) for learner in chosen]
    # Hashing is slow, so it is all done before the first write takes SQLite's lock.
    hashes = [passwords.hash_password(card.password) for card in cards]
    for learner, password_hash in zip(chosen, hashes, strict=True):
        accounts.replace_password(db, learner, password_hash)
        audit.record(db, teacher, audit.Action.account, "Reset a pupil's password", about=learner)
    return cards


def teachers(db: Session, school_class: SchoolClass) -> list[User]:
    query = select(User).join(ClassTeacher).where(ClassTeacher.class_id == school_class.id)
    return sorted(db.scalars(query), key=_name_sort_key)


def add_teacher(db: Session, actor: User, school_class: SchoolClass, username: str) -> None:
    teacher = accounts.get_teacher_by_username(db, username)
    if db.get(ClassTeacher, (school_class.id, teacher.id)) is None:
        db.add(ClassTeacher(class_id=school_class.id, teacher_id=teacher.id))
        audit.record(
            db, actor, audit.Action.role, f"Added as a teacher of {school_class.name}", about=teacher
        )


def remove_teacher(db: Session, actor: User, school_class: SchoolClass, teacher_id: int) -> None:
    present = {teacher.id: teacher for teacher in teachers(db, school_class)}
    if teacher_id not in present:
        raise NotFound
    if len(present) == 1:
        raise Invalid("A class needs a teacher. Add another first, or archive the class.")
    db.execute(delete(ClassTeacher).filter_by(class_id=school_class.id, teacher_id=teacher_id))
    summary = f"Removed as a teacher of {school_class.name}"
    audit.record(db, actor, audit.Action.role, summary, about=present[teacher_id])


def _name_sort_key(user: User) -> tuple[list[str], int]:
    """Natural, accent-insensitive sort key: “Álvaro” under A, “Learner 2” before “Learner 10”."""
    plain = regex.sub(r"\p{M}", "", unicodedata.normalize("NFKD", user.name)).casefold()
    return regex.sub(r"\d+", lambda number: number[0].zfill(8), plain).split(), user.id
