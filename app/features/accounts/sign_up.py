"""Who may make their own account."""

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
    """An admin's choice. Until one is made, `SAYABLE_SIGN_UP` decides."""
    if chosen := db.get(Fact, _FACT):
        return SignUp(chosen.value)
    return SignUp.anyone if settings.sign_up else SignUp.nobody


def set_policy(db: Session, chosen: SignUp) -> None:
    db.merge(Fact(name=_FACT, value=chosen))
