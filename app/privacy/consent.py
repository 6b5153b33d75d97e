"""Whether a learner's voice may be kept."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from app.accounts.models import User
from app.privacy import policy
from app.privacy.models import Consent


def history(db: Session, learner: User) -> Sequence[Consent]:
    """Every answer, newest first."""
    query = select(Consent).where(Consent.learner_id == learner.id).order_by(Consent.id.desc())
    return db.scalars(query.options(joinedload(Consent.recorded_by))).all()


def keeps_audio(db: Session, learner: User) -> bool:
    """A no always counts, whatever the school requires. Teachers and admins answer for themselves."""
    rule = policy.of(db).consent
    answers = history(db, learner)
    if not answers:
        return rule == "none"
    return answers[0].is_given and (not needs_guardian(rule, learner, answers) or bool(answers[0].guardian))


def needs_guardian(rule: policy.ConsentRule, learner: User, answers: Sequence[Consent]) -> bool:
    """Whether the learner's own yes is not enough: by the school's rule, or as their guardian has said no."""
    guardians = next((answer for answer in answers if answer.guardian), None)
    return (rule == "guardian" and not learner.teaches) or bool(guardians and not guardians.is_given)
