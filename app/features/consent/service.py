"""Consent rules: whether a learner's audio may be stored."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session, joinedload

from app.features.consent import policy
from app.models.accounts import User
from app.models.privacy import Consent


@dataclass(frozen=True)
class ConsentStatus:
    """One person's consent records, newest first, under the school's consent rule."""

    person: User
    rule: policy.ConsentRule
    answers: Sequence[Consent]

    @property
    def needs_guardian(self) -> bool:
        """Whether a guardian has refused, or is required and has not agreed yet."""
        guardians = next((answer for answer in self.answers if answer.guardian), None)
        return not guardians.is_given if guardians else self.rule == "guardian" and not self.person.teaches

    @property
    def keeps_audio(self) -> bool:
        """Whether audio may be stored. A refusal always applies, whatever the school's rule."""
        return self.answers[0].is_given and not self.needs_guardian if self.answers else self.rule == "none"


def statuses_of(db: Session, people: Sequence[User]) -> list[ConsentStatus]:
    answers = defaultdict(list)
    query = select(Consent).where(Consent.learner_id.in_(person.id for person in people))
    for answer in db.scalars(query.options(joinedload(Consent.recorded_by)).order_by(Consent.id.desc())):
        answers[answer.learner_id].append(answer)
    rule = policy.load(db).consent
    return [ConsentStatus(person, rule, answers[person.id]) for person in people]


def status_of(db: Session, person: User) -> ConsentStatus:
    return statuses_of(db, [person])[0]


def keeps_audio(db: Session, person: User) -> bool:
    """Whether a person's audio may be stored. Called for every attempt, so it loads little."""
    answers = db.scalars(select(Consent).filter_by(learner_id=person.id).order_by(Consent.id.desc())).all()
    return ConsentStatus(person, policy.load(db).consent, answers).keeps_audio
