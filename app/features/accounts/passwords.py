"""Password generation, and hashing with Argon2."""

import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from app.core.errors import Invalid

_MIN_LENGTH = 8
_LONGEST_JUDGED = 40
_ALSO_COMMON = ("sayable", "contraseña", "contrasena", "passwort", "motdepasse", "woaini1314", "woaini520")
_UNAMBIGUOUS_ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"

# 19 MiB a hash, not the library's 64: a whole class signs in at once, on a small server.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def generate() -> str:
    """A random password of about 59 bits that a child can copy from paper."""
    return "-".join("".join(secrets.choice(_UNAMBIGUOUS_ALPHABET) for _ in range(4)) for _ in range(3))


def check_choice(password: str, *own_words: str) -> None:
    """Refuse a password that would be guessed first: a common one, a pattern, or the user's name."""
    from zxcvbn import zxcvbn  # Its word lists take memory that a server needs only at a sign-up.

    typed = _normalise(password)
    if len(typed) not in range(_MIN_LENGTH, _LONGEST_JUDGED):
        return
    found = zxcvbn(typed, [*own_words, *_ALSO_COMMON])
    is_one_pattern = [part["pattern"] != "bruteforce" for part in found["sequence"]] == [True]
    if found["score"] == 0 or (found["score"] == 1 and is_one_pattern):
        raise Invalid("That password is too easy to guess. Try two or three words that do not go together.")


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
