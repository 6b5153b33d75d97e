"""Who may sign in through a provider, and who of them teaches."""

from typing import Any

from app.core.errors import Forbidden
from app.features.sso.code_flow import GOOGLE
from app.models.federation import SsoProvider


def require_member(provider: SsoProvider, claims: dict[str, Any]) -> None:
    is_of_tenant = not provider.tenants or str(claims.get("tid")).lower() in provider.tenants
    is_of_domain = not provider.domains or _domain(provider, claims) in provider.domains
    if not (is_of_tenant and is_of_domain):
        raise Forbidden("That account does not belong to this school. Use your school account.")


def is_teacher(provider: SsoProvider, claims: dict[str, Any]) -> bool:
    """Whether the teachers' claim has a listed value. Dots lead into a claim, as in realm_access.roles."""
    name = provider.teacher_claim
    found: Any = claims
    for key in [name] if name in claims else name.split("."):
        found = found.get(key) if isinstance(found, dict) else None
    values = found if isinstance(found, list) else [found]
    wanted = {value.casefold() for value in provider.teacher_values}
    return any(isinstance(value, str | int) and str(value).casefold() in wanted for value in values)


def _domain(provider: SsoProvider, claims: dict[str, Any]) -> str | None:
    """The domain that the provider vouches for."""
    if provider.issuer == GOOGLE:  # A private Google account can have a verified school address.
        return str(claims.get("hd")).lower()
    # xms_edov is Microsoft's claim that the address's domain is verified.
    if not any(claims.get(name) in (True, "true") for name in ("email_verified", "xms_edov")):
        return None
    _, at, domain = str(claims.get("email")).rpartition("@")
    return domain.lower() if at else None
