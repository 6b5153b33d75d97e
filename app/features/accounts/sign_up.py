"""The sign-up policy: who may create their own account."""

from enum import StrEnum

from sqlalchemy.orm import Session

from app.core.errors import Forbidden
from app.core.settings import Settings
from app.features.accounts import password_policy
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


def policy_in_force(db: Session, settings: Settings) -> SignUpPolicy:
    """The same, except that nobody makes an account with a password while passwords are off."""
    return policy(db, settings) if password_policy.are_on(db) else SignUpPolicy.nobody


def require_allowed(db: Session, settings: Settings, *, has_class_code: bool) -> None:
    """Raise `Forbidden` unless the policy lets this visitor create an account."""
    current = policy_in_force(db, settings)
    if current is SignUpPolicy.class_code and not has_class_code:
        raise Forbidden("You need a class code to make an account. Ask your teacher for one.")
    if current is SignUpPolicy.nobody:
        raise Forbidden("This school makes its own accounts. Ask your teacher for one.")


def set_policy(db: Session, chosen: SignUpPolicy) -> None:
    db.merge(SiteValue(name=_POLICY_KEY, value=chosen))
