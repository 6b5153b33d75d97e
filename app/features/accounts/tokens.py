"""Random bearer tokens, which are stored only as hashes."""

import hashlib
import secrets


def new_token() -> str:
    return secrets.token_urlsafe(32)


def hash_token(token: str) -> str:
    """SHA-256 of a token. A fast hash is enough, as 256 random bits cannot be guessed."""
    return hashlib.sha256(token.encode()).hexdigest()
