"""Bearer authentication with API keys."""

from typing import Annotated

from fastapi import Depends
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.core.errors import SignInNeeded
from app.features.accounts import api_keys
from app.web.shared.dependencies import Database

_Key = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _has_key(db: Database, key: _Key) -> bool:
    if key is not None and not api_keys.is_valid(db, key.credentials):
        raise SignInNeeded("This API key is not known. An admin can make a new one.")
    return key is not None


HasApiKey = Annotated[bool, Depends(_has_key)]
"""Whether a valid key was sent. An invalid key gets a 401, even on a route that needs none."""
