"""Usernames made from learners' names."""

from collections.abc import Container
from itertools import count

import regex
from sqlalchemy.orm import Session

from app.core.text import fold
from app.features.accounts import service as accounts

_MAX_STEM_LENGTH = 24


def stem_of(name: str) -> str:
    """A username with Latin letters folded to ASCII: “José Núñez” gives jose.nunez."""
    words = regex.findall(r"[\p{L}\p{M}\p{N}]+", fold(name).replace("'", ""))
    return accounts.normalise_username(".".join(words)[:_MAX_STEM_LENGTH].rstrip(".") or "learner")


def generate(db: Session, name: str, taken: Container[str]) -> str:
    stem = accounts.validate_username(stem_of(name))
    candidates = (stem if number == 1 else f"{stem}{number}" for number in count(1))
    return next(each for each in candidates if each not in taken and accounts.find(db, each) is None)
