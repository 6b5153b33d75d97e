"""The school's rules on keeping voices. They are in the database, so every process sees the same."""

import json
from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

from sqlalchemy.orm import Session

from app.models import audit
from app.models.accounts import User
from app.models.base import Fact

ConsentRule: TypeAlias = Literal["none", "learner", "guardian"]
"""Whose yes is needed before audio is kept. A guardian's always does for a learner's."""

_FACT = "privacy policy"
_CONSENT_WORDS = {"none": "not required", "learner": "required", "guardian": "required from a guardian"}


@dataclass(frozen=True, kw_only=True)
class Policy:
    """`retention_days` is None where audio is kept until someone deletes it."""

    consent: ConsentRule = "none"
    retention_days: int | None = None

    def sentences(self) -> list[str]:
        kept = f"for {self.retention_days} days" if self.retention_days else "with no time limit"
        return [f"Consent is {_CONSENT_WORDS[self.consent]}.", f"Audio is kept {kept}."]


def of(db: Session) -> Policy:
    fact = db.get(Fact, _FACT)
    return Policy(**json.loads(fact.value)) if fact else Policy()


def change(db: Session, admin: User, new: Policy) -> None:
    before = of(db).sentences()
    if news := [sentence for sentence in new.sentences() if sentence not in before]:
        db.merge(Fact(name=_FACT, value=json.dumps(asdict(new))))
        audit.record(db, admin, audit.Action.policy, " ".join(news))
