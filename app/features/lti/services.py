"""Calls to a platform's services, with OAuth 2 client credentials (LTI Security Framework 4.1)."""

import time
from typing import Any

from sqlalchemy.orm import Session

from app.features.federation import hosts, outbound
from app.features.lti import keys
from app.models.lti import LtiPlatform

SCORE_SCOPE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
MEMBERS_SCOPE = "https://purl.imsglobal.org/spec/lti-nrps/scope/contextmembership.readonly"

_TOKEN_REUSE_SECONDS = 600
_access_tokens: dict[tuple[str, str | None, str], tuple[str, float]] = {}


def call(
    db: Session,
    platform: LtiPlatform,
    scope: str,
    method: str,
    url: str,
    headers: dict[str, str],
    **body: Any,
) -> outbound.RemoteReply:
    """Call a service. `db` is only read, and must hold no lock, as this waits for the network."""
    hosts.require_named(platform.origins, url)
    key = platform.token_url, platform.client_id, scope

    def send(token: str) -> outbound.RemoteReply:
        authorised = headers | {"Authorization": f"Bearer {token}"}
        return outbound.request(platform.origins, method, url, headers=authorised, **body)

    token, until = _access_tokens.get(key, ("", 0.0))
    if time.monotonic() < until:
        try:
            return send(token)
        except outbound.RemoteFailure as failure:
            if failure.status != 401:
                raise
    token = _new_access_token(db, platform, scope)
    _access_tokens[key] = token, time.monotonic() + _TOKEN_REUSE_SECONDS
    return send(token)


def _new_access_token(db: Session, platform: LtiPlatform, scope: str) -> str:
    audience = platform.token_audience or platform.token_url
    form = {
        "grant_type": "client_credentials",
        "client_assertion_type": "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        "client_assertion": keys.sign(
            db, {"iss": platform.client_id, "sub": platform.client_id, "aud": audience}
        ),
        "scope": scope,
    }
    try:
        token = outbound.request(platform.origins, "POST", platform.token_url, data=form).json()[
            "access_token"
        ]
    except outbound.RemoteFailure as failure:
        raise outbound.RemoteFailure(f"The platform gave no access token: {failure}") from None
    except KeyError:
        token = None
    if not (isinstance(token, str) and token.isascii() and token.isprintable()):
        raise outbound.RemoteFailure("The platform gave no access token.")
    return token
