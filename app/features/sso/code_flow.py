"""The authorization code flow with PKCE, through Authlib."""

from typing import Any

from app.features.federation import id_tokens, outbound
from app.features.federation.handshakes import BrowserSecret
from app.features.federation.id_tokens import TokenRefused
from app.features.federation.identities import plain_text
from app.features.sso.providers import TENANT_PLACEHOLDER
from app.models.federation import SsoProvider

GOOGLE = "https://accounts.google.com"


def authorization_url(provider: SsoProvider, secret: BrowserSecret, redirect_uri: str) -> str:
    with _client(provider, redirect_uri) as client:
        url, _ = client.create_authorization_url(
            provider.discovered["authorization_endpoint"],
            state=secret.state,
            nonce=secret.nonce,
            code_verifier=secret.verifier,
            prompt="select_account",  # Pupils share computers.
        )
    return str(url)


def redeem(provider: SsoProvider, secret: BrowserSecret, redirect_uri: str, code: str) -> dict[str, Any]:
    """Exchange a code for the ID token, and return its verified claims."""
    from authlib.common.errors import AuthlibBaseError

    url = provider.discovered["token_endpoint"]
    with outbound.contacting(provider.origins, url) as origin, _client(provider, redirect_uri) as client:
        try:
            answer = client.fetch_token(
                url, grant_type="authorization_code", code=code, code_verifier=secret.verifier
            )
            token = answer["id_token"]
        except AuthlibBaseError as error:
            raise TokenRefused(f"{provider.name} answered “{plain_text(error.error)}”") from None
        except (ValueError, KeyError, TypeError):
            raise outbound.RemoteFailure(f"{origin} sent no ID token.") from None
    claims = id_tokens.verify(
        str(token),
        keys_url=provider.discovered["jwks_uri"],
        origins=provider.origins,
        client_id=provider.client_id,
        nonce=secret.nonce,
    )
    issuer = provider.discovered["issuer"].replace(TENANT_PLACEHOLDER, str(claims.get("tid")))
    # Google may leave out the scheme.
    if claims.get("iss") != issuer and (issuer, claims.get("iss")) != (GOOGLE, "accounts.google.com"):
        raise TokenRefused("it comes from another issuer")
    return claims


def _client(provider: SsoProvider, redirect_uri: str) -> Any:
    from authlib.integrations.httpx_client import OAuth2Client

    return OAuth2Client(
        provider.client_id,
        provider.client_secret,
        token_endpoint_auth_method=provider.discovered["auth_method"],
        scope="openid profile email",
        redirect_uri=redirect_uri,
        code_challenge_method="S256",
        timeout=outbound.TIMEOUT_SECONDS,
        follow_redirects=False,
    )
