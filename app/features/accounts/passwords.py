"""Password generation, and hashing with Argon2."""

import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from app.core.errors import Invalid

_MIN_LENGTH = 8
_UNAMBIGUOUS_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"

# 19 MiB a hash, not the library's 64: a whole class signs in at once, on a small server.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def generate() -> str:
    """A random password of about 59 bits that a child can copy from paper."""
    return "-".join("".join(secrets.choice(_UNAMBIGUOUS_ALPHABET) for _ in range(4)) for _ in range(3))


def hash_password(password: str) -> str:
    if len(password) < _MIN_LENGTH:
        raise Invalid(f"Make the password longer: {_MIN_LENGTH} letters or more.")
    return _hasher.hash(_normalise(password))


def verify(password: str, stored_hash: str | None) -> bool:
    """Verify a password. Without a hash it checks a dummy, so timing does not reveal which accounts exist."""
    try:
        return _hasher.verify(stored_hash or _dummy_hash(), _normalise(password))
    except VerificationError:
        return False


def _normalise(password: str) -> str:
    return unicodedata.normalize("NFKC", password)


@cache
def _dummy_hash() -> str:
    return _hasher.hash(secrets.token_bytes())
