"""Bearer authentication with API keys and their tokens."""

from typing import Annotated

from fastapi import Depends
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.features.accounts import api_keys
from app.web.shared import rate_limits
from app.web.shared.dependencies import Context, Database

SEND_A_KEY = "Sign in, or send an API key as “Authorization: Bearer KEY”."

_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _grant(db: Database, ctx: Context, bearer: _Bearer) -> api_keys.Grant | None:
    return rate_limits.admit_key(ctx, api_keys.authenticate(db, bearer.credentials)) if bearer else None


OptionalGrant = Annotated[api_keys.Grant | None, Depends(_grant)]
"""The rights of the key or token that was sent. An invalid one gets a 401, even where none is needed."""
