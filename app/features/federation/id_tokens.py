"""ID token validation (OpenID Connect Core 3.1.3.7, and the LTI Security Framework 5.1.3)."""

import re
from collections.abc import Collection
from threading import Lock
from typing import Any

from cachetools import TTLCache

from app.core.errors import Forbidden
from app.features.federation import outbound

_ALGORITHMS = ("RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512")
_CLOCK_SKEW_SECONDS = 60
_KEY_SET_SECONDS = 600
"""How long a key that the issuer has withdrawn can still be accepted."""
_SUBJECT = re.compile(r"[^\x00-\x1f\ud800-\udfff]{1,255}")

_key_sets: TTLCache[str, dict[str, Any]] = TTLCache(64, _KEY_SET_SECONDS)
_key_sets_lock = Lock()


class TokenRefused(Forbidden):
    def __init__(self, cause: str) -> None:
        super().__init__(f"The sign-in was refused, because {cause}.")


def verify(
    token: str, *, keys_url: str, origins: Collection[str], client_id: str, nonce: str
) -> dict[str, Any]:
    """The claims of a token with the right signature, lifetime, audience and nonce.

    The caller checks the issuer, which may depend on the tenant.
    """
    with _key_sets_lock:
        cached = _key_sets.get(keys_url)
    claims = _signed_claims(token, cached) if cached else None
    if claims is None:  # The issuer may have rotated its keys.
        key_set = outbound.request(origins, "GET", keys_url).json()
        with _key_sets_lock:
            _key_sets[keys_url] = key_set
        claims = _signed_claims(token, key_set)
    if claims is None:
        raise TokenRefused("its signature does not match the published keys")
    _check_lifetime(claims)
    audiences = claims["aud"] if isinstance(claims.get("aud"), list) else [claims.get("aud")]
    party = claims.get("azp", audiences[0] if len(audiences) == 1 else None)
    if client_id not in audiences or party != client_id:
        raise TokenRefused("it is meant for another client")
    if claims.get("nonce") != nonce:
        raise TokenRefused("its nonce belongs to another sign-in")
    if not (isinstance(claims.get("sub"), str) and _SUBJECT.fullmatch(claims["sub"])):
        raise TokenRefused("it does not say who you are")
    return claims


def _signed_claims(token: str, key_set: Any) -> dict[str, Any] | None:
    from joserfc import jwt
    from joserfc.errors import JoseError
    from joserfc.jwk import KeySet
    from joserfc.jws import JWSRegistry

    registry = JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
    try:
        return jwt.decode(token, KeySet.import_key_set(key_set), registry=registry).claims
    except (JoseError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _check_lifetime(claims: dict[str, Any]) -> None:
    from joserfc.errors import ExpiredTokenError, JoseError
    from joserfc.jwt import JWTClaimsRegistry

    registry = JWTClaimsRegistry(leeway=_CLOCK_SKEW_SECONDS, exp={"essential": True}, iat={"essential": True})
    try:
        registry.validate({name: claims[name] for name in ("exp", "iat", "nbf") if name in claims})
    except ExpiredTokenError:
        raise TokenRefused("it has expired") from None
    except JoseError:
        raise TokenRefused("its times are missing or in the future. A server's clock may be wrong") from None
