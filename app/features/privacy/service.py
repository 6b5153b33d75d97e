"""Recording consent decisions, and erasing recordings and accounts."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import delete, exists, func, select, update
from sqlalchemy.orm import Session

from app.core.errors import Forbidden, Invalid, NotFound
from app.features.accent import groups, training
from app.features.accounts import passwords, submissions
from app.features.accounts import service as accounts
from app.features.attempts import space
from app.features.classes import service as classes
from app.features.consent import policy
from app.features.consent import service as consent
from app.features.inbox import service as inbox
from app.features.privacy import erasure, retention
from app.jobs.context import AppContext
from app.models import audit
from app.models.accounts import Role, User
from app.models.attempts import Attempt
from app.models.classes import ClassTeacher, Enrolment, SchoolClass
from app.models.lessons import Lesson
from app.models.privacy import Consent
from app.models.visibility import classes_of, learners_of

_MAX_NAME_LENGTH = 80


@dataclass(frozen=True)
class StoredDataCounts:
    attempts: int
    recordings: int
    practice_recordings: int
    megabytes: float


def stored_data_counts(db: Session, person: User) -> StoredDataCounts:
    kept = func.count(Attempt.upload_key)
    counts = select(func.count(Attempt.id), kept, kept.filter(space.is_practice()))
    attempts, recordings, practice = db.execute(counts.where(Attempt.learner_id == person.id)).one()
    return StoredDataCounts(attempts, recordings, practice, space.used_bytes(db, person.id) / space.MEGABYTE)


def get_managed_learner(db: Session, teacher: User, learner_id: int) -> User:
    """A learner whose consent this teacher or admin may see and record."""
    query = select(User).where(User.id == learner_id)
    if not teacher.is_admin:
        query = query.where(User.id.in_(learners_of(teacher)), User.role == Role.learner)
    learner = db.scalar(query)
    if learner is None:
        raise NotFound
    return learner


def consent_statuses_in(db: Session, school_class: SchoolClass) -> list[consent.ConsentStatus]:
    return consent.statuses_of(db, [each for each in classes.learners(db, school_class) if not each.teaches])


def shared_class(db: Session, teacher: User, learner: User) -> SchoolClass | None:
    """The newest class in which `teacher` teaches `learner`."""
    query = select(SchoolClass).join(Enrolment).where(Enrolment.learner_id == learner.id)
    return db.scalar(
        query.where(SchoolClass.id.in_(classes_of(teacher))).order_by(SchoolClass.id.desc()).limit(1)
    )


def record_consent(
    db: Session, ctx: AppContext, actor: User, person: User, *, is_given: bool, guardian: str | None = None
) -> None:
    """Record a consent decision, the guardian's if one is named. A refusal deletes stored recordings."""
    if guardian is not None and not 0 < len(guardian) <= _MAX_NAME_LENGTH:
        raise Invalid(f"Give the guardian's name, in up to {_MAX_NAME_LENGTH} letters.")
    if is_given and guardian is None and consent.status_of(db, person).needs_guardian:
        raise Invalid("A parent or guardian must agree first. A teacher can record their answer.")
    db.add(Consent(learner_id=person.id, is_given=is_given, guardian=guardian, recorded_by_id=actor.id))
    summary = f"{'A guardian' if guardian else 'The learner'} said {'yes' if is_given else 'no'}."
    audit.record(db, actor, audit.Action.consent, summary, about=person)
    if not is_given:
        delete_recordings(db, ctx, actor, person)


def kept_without_consent(db: Session) -> Sequence[User]:
    """Users who have stored recordings but lack the consent that the school now requires."""
    speakers = select(User).where(exists().where(Attempt.learner_id == User.id, Attempt.has_audio))
    return [
        each.person for each in consent.statuses_of(db, db.scalars(speakers).all()) if not each.keeps_audio
    ]


def change_policy(db: Session, ctx: AppContext, admin: User, new: policy.PrivacyPolicy) -> int:
    """Apply a policy, and return how many learners' speech it takes out of the school's accent models."""
    is_new_rule = new.consent != policy.load(db).consent
    policy.change(db, admin, new)
    ctx.jobs.enqueue_after_commit(db, retention.remove_old_audio)
    lost = training.donors_to_lose(db) if is_new_rule else []
    if lost:
        training.forget_learners(db, ctx.jobs, lost)
        summary = f"The consent rule takes {len(lost)} voices out of the accent models, which are retrained."
        audit.record(db, admin, audit.Action.policy, summary)
    return len(lost)


def with_recordings(db: Session, people: Sequence[User]) -> set[int]:
    """The ids of those who have a stored recording."""
    theirs = Attempt.learner_id.in_(person.id for person in people)
    return set(db.scalars(select(Attempt.learner_id).where(theirs, Attempt.has_audio).distinct()))


def classes_taught_alone(db: Session, teacher: User) -> Sequence[SchoolClass]:
    """The classes in which nobody else who can sign in teaches."""
    others = (
        select(ClassTeacher.class_id)
        .join(User)
        .where(User.id != teacher.id, User.active, User.role != Role.learner)
    )
    alone = SchoolClass.id.in_(classes_of(teacher)), SchoolClass.id.not_in(others)
    return db.scalars(select(SchoolClass).where(*alone).order_by(SchoolClass.name)).all()


def delete_recordings(db: Session, ctx: AppContext, actor: User, *people: User) -> None:
    for person in people:
        if count := stored_data_counts(db, person).recordings:
            audit.record(db, actor, audit.Action.deletion, f"Recordings: {count}. Scores kept.", about=person)
    inbox.discard(db, ctx, [person.id for person in people])
    erasure.remove(db, ctx, Attempt.learner_id.in_(person.id for person in people))


def delete_practice_recordings(db: Session, ctx: AppContext, learner: User) -> None:
    """Make room under a learner's storage limit, and keep every recording that a teacher relies on."""
    if count := erasure.remove(db, ctx, Attempt.learner_id == learner.id, space.is_practice()):
        summary = f"Practice recordings: {count}. Scores kept."
        audit.record(db, learner, audit.Action.deletion, summary, about=learner)


def confirm_password(user: User, typed: str) -> None:
    """The check before users delete their own account. Someone with no password types their username."""
    if not user.has_password:
        if accounts.normalise_username(typed) != user.username:
            raise Invalid("That is not your username. Nothing was deleted.")
    elif not passwords.verify(typed, user.password_hash):
        raise Invalid("The password is not right. Nothing was deleted.")


def confirm_username(person: User, typed: str) -> None:
    """The check before an admin deletes someone else's account."""
    if typed.casefold() != person.username:
        raise Invalid("That is not their username. Nothing was deleted.")


def delete_account(db: Session, ctx: AppContext, actor: User, person: User) -> None:
    """Delete a person and all that is theirs. Their lessons and sole classes pass to the admin."""
    owns_lessons = db.scalar(select(exists().where(Lesson.owner_id == person.id)))
    if actor.id == person.id and (person.teaches or owns_lessons):
        raise Forbidden(
            "Your lessons and classes need a new teacher, so another admin must delete this account."
        )
    orphans = classes_taught_alone(db, person)
    accounts.set_access(db, person, role=person.role, active=False)
    held = stored_data_counts(db, person)
    inbox.discard(db, ctx, [person.id])
    erasure.remove(db, ctx, Attempt.learner_id == person.id)
    erasure.remove_teacher_recordings(db, ctx, person)
    db.execute(update(Lesson).where(Lesson.owner_id == person.id).values(owner_id=actor.id))
    if actor.id != person.id:
        for orphan in orphans:
            db.merge(ClassTeacher(class_id=orphan.id, teacher_id=actor.id))
    whose = "Own account" if actor.id == person.id else "Account"
    counts = f"Attempts: {held.attempts}. Recordings: {held.recordings}."
    audit.record(
        db, actor, audit.Action.deletion, f"{whose} {person.id} ({person.role}). {counts}", about=person
    )
    db.flush()
    # Every other table follows by its foreign keys.
    db.execute(delete(User).where(User.id == person.id))
    groups.remove_memberless(db)
    submissions.forget_pages(db)
