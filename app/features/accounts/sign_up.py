"""The sign-up policy: who may create their own account."""

from enum import StrEnum

from sqlalchemy.orm import Session

from app.core.settings import Settings
from app.models.base import Fact

_FACT = "sign-up policy"


class SignUp(StrEnum):
    anyone = "anyone"
    class_code = "class_code"
    nobody = "nobody"


def policy(db: Session, settings: Settings) -> SignUp:
    """The policy that an admin stored, or else the default from `SAYABLE_SIGN_UP`."""
    if chosen := db.get(Fact, _FACT):
        return SignUp(chosen.value)
    return SignUp.anyone if settings.sign_up else SignUp.nobody


def set_policy(db: Session, chosen: SignUp) -> None:
    db.merge(Fact(name=_FACT, value=chosen))
