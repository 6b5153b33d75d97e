"""An admin's settings for OpenID Connect providers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Invalid, NotFound
from app.features.accounts import password_policy
from app.features.federation import hosts, outbound
from app.models import audit
from app.models.accounts import User
from app.models.federation import Identity, SsoProvider

TENANT_PLACEHOLDER = "{tenantid}"
"""Stands in the issuer of Microsoft's endpoints for many tenants."""

_DISCOVERY_PATH = "/.well-known/openid-configuration"
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")
_DOMAIN = re.compile(r"[a-z0-9-]+(\.[a-z0-9-]+)+")


@dataclass(frozen=True, kw_only=True)
class ProviderDraft:
    """A provider's settings as typed. An empty secret keeps the stored one."""

    name: str = ""
    issuer: str = ""
    client_id: str = ""
    client_secret: str = field(default="", repr=False)
    addresses: str = ""
    domains: str = ""
    tenants: str = ""
    teacher_claim: str = ""
    teacher_values: str = ""
    makes_accounts: bool = False

    @classmethod
    def of(cls, provider: SsoProvider) -> Self:
        return cls(
            name=provider.name,
            issuer=provider.issuer,
            client_id=provider.client_id,
            addresses=" ".join(provider.origins),
            domains=" ".join(provider.domains),
            tenants=" ".join(provider.tenants),
            teacher_claim=provider.teacher_claim,
            teacher_values=", ".join(provider.teacher_values),
            makes_accounts=provider.makes_accounts,
        )


def list_all(db: Session) -> Sequence[SsoProvider]:
    return db.scalars(select(SsoProvider).order_by(SsoProvider.id)).all()


def get(db: Session, provider_id: int) -> SsoProvider:
    provider = db.get(SsoProvider, provider_id)
    if provider is None:
        raise NotFound
    return provider


def checked(draft: ProviderDraft, stored: SsoProvider | None) -> SsoProvider:
    """The provider that a draft describes, with its metadata read afresh. Nothing is saved yet.

    A stored provider keeps its issuer, since another issuer's subjects would open its users' accounts.
    """
    secret = draft.client_secret or (stored.client_secret if stored else "")
    issuer = stored.issuer if stored else draft.issuer.removesuffix(_DISCOVERY_PATH).rstrip("/")
    if not (0 < len(draft.name) <= 80 and issuer and draft.client_id and secret):
        raise Invalid("Give a name of up to 80 letters, the issuer, the client id and the client secret.")
    domains = [domain.lstrip("@") for domain in hosts.split_list(draft.domains.lower())]
    if wrong := [domain for domain in domains if not _DOMAIN.fullmatch(domain)]:
        raise Invalid(f"“{wrong[0][:80]}” is not a domain like school.example.")
    values = [value.strip() for value in draft.teacher_values.split(",") if value.strip()]
    if bool(values) != bool(draft.teacher_claim):
        raise Invalid("Give both the teachers' claim and its values, or neither.")
    origins = list(dict.fromkeys([hosts.origin_of(issuer), *hosts.parse_origins(draft.addresses)]))
    discovered, tenants = _discover(issuer, origins), hosts.split_list(draft.tenants.lower())
    if TENANT_PLACEHOLDER in discovered["issuer"] and not tenants:
        raise Invalid("This issuer serves every organisation. Give your school's tenant id.")
    return SsoProvider(
        id=stored.id if stored else None,
        name=draft.name,
        issuer=issuer,
        client_id=draft.client_id,
        client_secret=secret,
        origins=origins,
        discovered=discovered,
        domains=domains,
        tenants=tenants,
        teacher_claim=draft.teacher_claim,
        teacher_values=values,
        makes_accounts=draft.makes_accounts,
    )


def save(db: Session, admin: User, provider: SsoProvider) -> None:
    lock_for_writing(db)
    same = select(SsoProvider.id).filter_by(issuer=provider.issuer, client_id=provider.client_id)
    if db.scalar(same) not in (None, provider.id):
        raise Invalid("A provider with this issuer and client id exists already.")
    db.merge(provider)
    audit.record(db, admin, audit.Action.policy, f"Sign-in provider “{provider.name}” saved.")


def remove(db: Session, admin: User, provider: SsoProvider) -> None:
    """Delete a provider and its links. The accounts stay."""
    lock_for_writing(db)
    if not password_policy.are_on(db) and linked_to(db, admin) <= {provider.id}:
        raise Invalid("You could not sign in without this provider. Turn passwords on first.")
    audit.record(db, admin, audit.Action.policy, f"Sign-in provider “{provider.name}” deleted.")
    db.delete(provider)


def set_passwords(db: Session, admin: User, *, are_on: bool) -> None:
    lock_for_writing(db)
    if not are_on and not linked_to(db, admin):
        raise Invalid("Link your own account to a provider first, on your account's page.")
    if are_on != password_policy.are_on(db):
        password_policy.turn(db, on=are_on)
        audit.record(db, admin, audit.Action.policy, f"Passwords are {'on' if are_on else 'off'}.")


def linked_to(db: Session, user: User) -> set[int]:
    """The ids of the providers through which a user can sign in."""
    return set(filter(None, db.scalars(select(Identity.provider_id).filter_by(user_id=user.id))))


def _discover(issuer: str, origins: list[str]) -> dict[str, str]:
    """The provider's metadata (OpenID Connect Discovery 4), whose endpoints must all be named."""
    try:
        metadata = outbound.request(origins, "GET", issuer + _DISCOVERY_PATH).json()
    except outbound.RemoteFailure as failure:
        raise Invalid(f"The issuer's settings cannot be read: {failure}") from None
    if missing := [name for name in ("issuer", *_ENDPOINTS) if not isinstance(metadata.get(name), str)]:
        raise Invalid(f"The issuer's settings lack {missing[0]}.")
    pattern = re.escape(metadata["issuer"].rstrip("/")).replace(re.escape(TENANT_PLACEHOLDER), "[^/]+")
    if not re.fullmatch(pattern, issuer):
        raise Invalid(f"The provider calls itself “{metadata['issuer'][:200]}”. Give that as the issuer.")
    hosts.require_named(origins, *(metadata[name] for name in _ENDPOINTS))
    methods = metadata.get("token_endpoint_auth_methods_supported")
    posts = isinstance(methods, list) and "client_secret_post" in methods
    return {name: metadata[name] for name in ("issuer", *_ENDPOINTS)} | {
        "auth_method": "client_secret_post" if posts else "client_secret_basic"
    }
