"""A platform's users as accounts, and as members of a class. Callers hold the write lock."""

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.features.accounts.tokens import hash_token
from app.features.federation import identities
from app.models.accounts import Role, User
from app.models.classes import ClassTeacher, Enrolment
from app.models.federation import Identity
from app.models.lti import LtiKnownSubject, LtiPlatform


def find(db: Session, platform: LtiPlatform, subject: str) -> Identity | None:
    return db.scalar(select(Identity).filter_by(platform_id=platform.id, subject=subject))


def create(db: Session, platform: LtiPlatform, subject: str, name: str) -> Identity:
    identity = Identity(platform_id=platform.id, subject=subject)
    identities.create_account(db, identity, name, platform.name)
    db.merge(LtiKnownSubject(platform_id=platform.id, subject_hash=hash_token(subject)))
    return identity


def has_had_account(db: Session, platform: LtiPlatform, subject: str) -> bool:
    return db.get(LtiKnownSubject, (platform.id, hash_token(subject))) is not None


def seat(db: Session, platform: LtiPlatform, class_id: int, identity: Identity, role: Role) -> None:
    """Give someone their place in one class. A teacher elsewhere may be a learner in this one."""
    user = db.get_one(User, identity.user_id)
    if role is Role.teacher:
        identities.give_teaching(db, identity, user, platform.name)
        db.execute(delete(Enrolment).filter_by(class_id=class_id, learner_id=user.id))
        db.merge(ClassTeacher(class_id=class_id, teacher_id=user.id))
    else:
        db.execute(delete(ClassTeacher).filter_by(class_id=class_id, teacher_id=user.id))
        db.merge(Enrolment(class_id=class_id, learner_id=user.id))


def unseat_others(db: Session, platform: LtiPlatform, class_id: int, staying: set[int]) -> None:
    """Take the platform's other users out of a class. Whoever joined it in another way stays."""
    leaving = select(Identity.user_id).where(
        Identity.platform_id == platform.id, Identity.user_id.not_in(staying)
    )
    db.execute(delete(Enrolment).where(Enrolment.class_id == class_id, Enrolment.learner_id.in_(leaving)))
    db.execute(
        delete(ClassTeacher).where(ClassTeacher.class_id == class_id, ClassTeacher.teacher_id.in_(leaving))
    )
