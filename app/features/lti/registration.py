"""LTI Dynamic Registration 1.0, begun by an admin's one-time invitation."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.database import lock_for_writing
from app.core.errors import Forbidden, Invalid
from app.core.text import one_line
from app.features.accounts.tokens import hash_token, new_token
from app.features.federation import hosts, outbound
from app.features.lti import keys, platforms, services
from app.features.lti.messages import DEEP_LINKING
from app.models import audit
from app.models.accounts import User
from app.models.base import now
from app.models.lti import LtiPlatform

_INVITATION_TIME = timedelta(days=7)
_TOOL = "https://purl.imsglobal.org/spec/lti-tool-configuration"
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri", "registration_endpoint")


def invite(db: Session, admin: User, name: str, addresses: str) -> str:
    """Name a platform's origins, and return the token with which it may register once."""
    platforms.check_name(name)
    origins, token = hosts.parse_origins(addresses), new_token()
    if not origins:
        raise Invalid("Give the address at which people open the platform.")
    lock_for_writing(db)
    keys.ensure(db)
    db.add(LtiPlatform(name=name, origins=origins, invitation_hash=hash_token(token)))
    audit.record(db, admin, audit.Action.policy, f"Platform “{name}” invited to register.")
    return token


def register(db: Session, token: str, *, configuration_url: str, bearer: str, address: str) -> LtiPlatform:
    """Register Sayable, which is served at `address`, with the invited platform."""
    platform = _invited(db, token)
    if not configuration_url or not (bearer.isascii() and bearer.isprintable()):
        raise Invalid("Paste this address into the platform's dynamic registration. It does not work alone.")
    headers = {"Accept": "application/json"} | ({"Authorization": f"Bearer {bearer}"} if bearer else {})
    offered = outbound.request(platform.origins, "GET", configuration_url, headers=headers).json()
    issuer, login, token_url, keys_url, endpoint = (_text(offered, name) for name in ("issuer", *_ENDPOINTS))
    # The issuer must be named too, so that a platform cannot pose as another.
    hosts.require_named(platform.origins, issuer, login, token_url, keys_url, endpoint)
    answer = outbound.request(platform.origins, "POST", endpoint, headers=headers, json=_tool(address)).json()
    details = answer.get(_TOOL)
    deployment = details.get("deployment_id") if isinstance(details, dict) else None
    draft = replace(
        platforms.PlatformDraft.of(platform),
        issuer=issuer,
        client_id=_text(answer, "client_id"),
        deployments=one_line(str(deployment or answer.get("deployment_id") or "")),
        login_url=login,
        token_url=token_url,
        token_audience=one_line(str(offered.get("authorization_server") or "")),
        keys_url=keys_url,
    )
    lock_for_writing(db)
    platforms.save(db, None, draft, _invited(db, token))
    return platform


def _invited(db: Session, token: str) -> LtiPlatform:
    platform = db.scalar(select(LtiPlatform).filter_by(invitation_hash=hash_token(token)))
    if platform is None or platform.created_at < now() - _INVITATION_TIME:
        raise Forbidden("This registration address has been used, or has expired. An admin can make another.")
    return platform


def _text(document: dict[str, Any], name: str) -> str:
    if not isinstance(value := document.get(name), str | int) or value == "":
        raise Invalid(f"The platform's answer lacks {name}.")
    return one_line(str(value))


def _tool(address: str) -> dict[str, Any]:
    launch = f"{address}/lti/launch"
    # Moodle calls its picker ContentArea. The other two are Canvas's.
    placements = ["ContentArea", "assignment_selection", "link_selection"]
    return {
        "application_type": "web",
        "client_name": "Sayable",
        "grant_types": ["client_credentials", "implicit"],
        "response_types": ["id_token"],
        "initiate_login_uri": f"{address}/lti/login",
        "redirect_uris": [launch],
        "jwks_uri": f"{address}/lti/keys",
        "logo_uri": f"{address}/static/logo.svg",
        "token_endpoint_auth_method": "private_key_jwt",
        "scope": f"{services.SCORE_SCOPE} {services.MEMBERS_SCOPE}",
        _TOOL: {
            "domain": address.partition("://")[2],
            "description": "Read aloud, and see which sounds to work on.",
            "target_link_uri": launch,
            "claims": ["iss", "sub", "name", "given_name", "family_name"],
            "messages": [
                {
                    "type": DEEP_LINKING,
                    "target_link_uri": launch,
                    "label": "Sayable",
                    "placements": placements,
                }
            ],
            "https://canvas.instructure.com/lti/privacy_level": "name_only",
        },
    }
