"""The sign-up policy: who may create their own account."""

from enum import StrEnum

from sqlalchemy.orm import Session

from app.core.settings import Settings
from app.models.base import SiteValue

_POLICY_KEY = "sign-up policy"


class SignUpPolicy(StrEnum):
    anyone = "anyone"
    class_code = "class_code"
    nobody = "nobody"


def policy(db: Session, settings: Settings) -> SignUpPolicy:
    """The policy that an admin stored, or else the default from `SAYABLE_SIGN_UP`."""
    if chosen := db.get(SiteValue, _POLICY_KEY):
        return SignUpPolicy(chosen.value)
    return SignUpPolicy.anyone if settings.sign_up else SignUpPolicy.nobody


def set_policy(db: Session, chosen: SignUpPolicy) -> None:
    db.merge(SiteValue(name=_POLICY_KEY, value=chosen))
