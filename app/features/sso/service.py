"""Signing in through a provider, and linking an existing account to one."""

from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Forbidden, Invalid
from app.features.accounts import password_policy
from app.features.federation import handshakes, identities
from app.features.federation.handshakes import BrowserSecret
from app.features.federation.id_tokens import TokenRefused
from app.features.sso import admission, code_flow, providers
from app.models import audit
from app.models.accounts import User
from app.models.federation import Identity, SsoProvider

_PURPOSE = "sign-in"


def begin(
    db: Session,
    provider: SsoProvider,
    secret: BrowserSecret,
    *,
    redirect_uri: str,
    destination: str,
    linking: User | None = None,
) -> str:
    """Begin a sign-in, or the linking of an account, and return the provider's address."""
    details = {"provider": provider.id, "redirect_uri": redirect_uri, "destination": destination}
    handshakes.begin(db, _PURPOSE, secret.state, details, user=linking)
    return code_flow.authorization_url(provider, secret, redirect_uri)


def finish(
    db: Session, secret: BrowserSecret, answer: dict[str, str], signed_in: User | None
) -> tuple[User, str]:
    """Take the provider's `answer`, and return the user and the path that they wanted."""
    handshake = handshakes.finish_sign_in(db, _PURPOSE, answer.get("state", ""), secret)
    provider = providers.get(db, handshake.details["provider"])
    linking = signed_in if handshake.user_id else None
    if handshake.user_id != (linking.id if linking else None):
        raise Forbidden("You have signed out since you began. Sign in, and link your account again.")
    if not answer.get("code"):
        raise TokenRefused(f"{provider.name} answered “{identities.plain_text(answer.get('error'))}”")
    issuer = provider.discovered["issuer"]
    has_tenants = providers.TENANT_PLACEHOLDER in issuer
    if not has_tenants and answer.get("iss", issuer) != issuer:  # RFC 9207
        raise TokenRefused("it comes from another issuer")
    claims = code_flow.redeem(provider, secret, handshake.details["redirect_uri"], answer["code"])
    admission.require_member(provider, claims)
    # A subject is unique only within its issuer.
    subject = f"{claims['tid']} {claims['sub']}" if has_tenants else claims["sub"]
    return _account(db, provider, subject, claims, linking), handshake.details["destination"]


def unlink(db: Session, user: User, provider: SsoProvider) -> None:
    lock_for_writing(db)
    own = db.scalars(select(Identity).filter_by(user_id=user.id)).all()
    leaving = [identity for identity in own if identity.provider_id == provider.id]
    others = [each for each in own if each not in leaving and (each.provider_id or not user.is_admin)]
    if leaving and not others and not (user.has_password and password_policy.are_on(db)):
        raise Invalid("This is your only way to sign in, so it must stay.")
    for identity in leaving:
        db.delete(identity)
        audit.record(db, user, audit.Action.account, f"Unlinked from {provider.name}.", about=user)


def _account(
    db: Session, provider: SsoProvider, subject: str, claims: dict[str, Any], linking: User | None
) -> User:
    lock_for_writing(db)
    identity = db.scalar(select(Identity).filter_by(provider_id=provider.id, subject=subject))
    if identity is None:
        identity = Identity(provider_id=provider.id, subject=subject)
        if linking:
            identity.user_id = linking.id
            db.add(identity)
            audit.record(db, linking, audit.Action.account, f"Linked to {provider.name}.", about=linking)
        elif provider.makes_accounts:
            identities.create_account(db, identity, identities.name_in(claims), provider.name)
        else:
            raise Forbidden("No account here is linked to that one. Sign in with your password, and link it.")
    elif linking and identity.user_id != linking.id:
        raise Forbidden("That sign-in belongs to another account here. Ask your admin to delete that one.")
    user = db.get_one(User, identity.user_id)
    identities.require_active(user)
    if admission.is_teacher(provider, claims):
        identities.give_teaching(db, identity, user, provider.name)
    elif provider.teacher_claim:
        identities.withdraw_teaching(db, identity, user, provider.name)
    return user
