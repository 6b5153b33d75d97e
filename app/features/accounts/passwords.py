"""Password generation, and hashing with Argon2."""

import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from app.core.errors import Invalid

_SHORTEST = 8
_EASY_TO_READ = "abcdefghjkmnpqrstuvwxyz23456789"

# 19 MiB a hash, not the library's 64: a whole class signs in at once, on a small server.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def generate() -> str:
    """A random password of about 59 bits that a child can copy from paper."""
    return "-".join("".join(secrets.choice(_EASY_TO_READ) for _ in range(4)) for _ in range(3))


def hash_new(password: str) -> str:
    if len(password) < _SHORTEST:
        raise Invalid(f"Make the password longer: {_SHORTEST} letters or more.")
    return _hasher.hash(_same_on_every_keyboard(password))


def matches(password: str, stored_hash: str | None) -> bool:
    """Verify a password. Without a hash it checks a dummy, so timing does not reveal which accounts exist."""
    try:
        return _hasher.verify(stored_hash or _decoy(), _same_on_every_keyboard(password))
    except VerificationError:
        return False


def _same_on_every_keyboard(password: str) -> str:
    return unicodedata.normalize("NFKC", password)


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_bytes())
