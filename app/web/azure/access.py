"""Who may call the Azure routes: the holder of a key or a token, or a guest. Cookies play no part."""

from urllib.parse import urlsplit

from starlette.requests import HTTPConnection

from app.core.errors import Forbidden, SignInNeeded
from app.features.accounts import api_keys
from app.web.shared import rate_limits
from app.web.shared.dependencies import context_of

_KEY, _TOKEN = "ocp-apim-subscription-key", "authorization"


def secret_of(connection: HTTPConnection) -> str | None:
    """The token or key that was sent. A browser's WebSocket can send it only in the query."""
    query = {name.lower(): value for name, value in connection.query_params.items()}
    for fields in (connection.headers, query):
        for name in (_TOKEN, _KEY, "subscription-key"):
            if words := fields.get(name, "").split():
                return words[-1]  # After "Bearer", if that is there.
    return None


def admit(connection: HTTPConnection) -> api_keys.Grant | None:
    """The caller's rights, or None for a guest, whose first reading is counted. This blocks."""
    ctx = context_of(connection)
    if secret := secret_of(connection):
        with ctx.transactions() as db:
            grant = api_keys.authenticate(db, secret)
        grant.require(api_keys.Scope.assess)
        rate_limits.admit_key(ctx, grant)
        return grant
    if not ctx.settings.guests:
        # Azure's REST API answers 403 to a missing key, and 401 to a wrong one.
        refusal = Forbidden if connection.scope["type"] == "http" else SignInNeeded
        raise refusal("Send a Sayable API key as Ocp-Apim-Subscription-Key, or a token as Authorization.")
    rate_limits.limit_guest(connection)
    return None


def readmit(connection: HTTPConnection, grant: api_keys.Grant | None) -> None:
    """Admit a further reading on an open connection. This blocks."""
    if grant is None:
        rate_limits.limit_guest(connection)
    else:
        with context_of(connection).transactions() as db:
            api_keys.require_unrevoked(db, grant)
        rate_limits.admit_key(context_of(connection), grant)


def require_listed_origin(connection: HTTPConnection) -> None:
    """CORS does not cover WebSockets. A client that sets a key's header is no browser, whatever it claims."""
    headers, settings = connection.headers, context_of(connection).settings
    origin = headers.get("origin")
    if origin is None or _KEY in headers or _TOKEN in headers:
        return
    if origin not in (*settings.origins, settings.public_url) and _host(origin) != headers.get("host"):
        raise Forbidden("This page's origin is not in SAYABLE_ALLOWED_ORIGINS.")


def _host(origin: str) -> str | None:
    try:
        return urlsplit(origin).netloc
    except ValueError:
        return None
