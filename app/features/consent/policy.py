"""The school's consent and retention policy. It is in the database, so all processes share it."""

import json
from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

from sqlalchemy.orm import Session

from app.models import audit
from app.models.accounts import User
from app.models.base import SiteValue

ConsentRule: TypeAlias = Literal["none", "learner", "guardian"]
"""Whose consent is required to store audio. A guardian's also satisfies `learner`."""

_POLICY_KEY = "privacy policy"
_CONSENT_WORDS = {"none": "not required", "learner": "required", "guardian": "required from a guardian"}


@dataclass(frozen=True, kw_only=True)
class PrivacyPolicy:
    """The consent rule and retention period. `retention_days` is None to keep audio indefinitely."""

    consent: ConsentRule = "none"
    retention_days: int | None = None

    def sentences(self) -> list[str]:
        kept = f"for {self.retention_days} days" if self.retention_days else "with no time limit"
        return [f"Consent is {_CONSENT_WORDS[self.consent]}.", f"Audio is kept {kept}."]


def load(db: Session) -> PrivacyPolicy:
    fact = db.get(SiteValue, _POLICY_KEY)
    return PrivacyPolicy(**json.loads(fact.value)) if fact else PrivacyPolicy()


def change(db: Session, admin: User, new: PrivacyPolicy) -> None:
    before = load(db).sentences()
    if news := [sentence for sentence in new.sentences() if sentence not in before]:
        db.merge(SiteValue(name=_POLICY_KEY, value=json.dumps(asdict(new))))
        audit.record(db, admin, audit.Action.policy, " ".join(news))
