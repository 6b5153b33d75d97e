"""The names of the corpora, and reading and sampling their manifests."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from engine.errors import SayableError
from engine.manifest import Row, read_manifest

T = TypeVar("T")

LEARNER_CORPUS = "speechocean762"
SYNTHETIC_CORPUS = "synthetic"
ADULT_AGE = 18
SENTENCE_LABELS = ("total", "accuracy", "fluency", "prosodic")
"""The learner corpus's sentence ratings, in the order that the scorers predict them."""


def read_rows(corpora: Path, corpus: str, part: str = "eval") -> list[Row]:
    """All rows of one part of a corpus, including malformed ones."""
    return list(read_manifest(corpora / corpus / f"{part}.jsonl"))


def read_valid_rows(corpora: Path, corpus: str, part: str) -> list[Row]:
    """The rows of one part of a corpus. Raises `SayableError` if any is malformed."""
    rows = read_rows(corpora, corpus, part)
    if faulty := next((row for row in rows if row.fault), None):
        raise SayableError(f"{corpus}: {faulty.fault}")
    return rows


def seeded_subset(items: Iterable[T], count: int, key: Callable[[T], object]) -> list[T]:
    """A deterministic sample of `count` items, ordered by a hash of `key(item)`.

    A smaller sample is a prefix of a larger one.
    """
    return sorted(items, key=lambda item: hashlib.sha256(str(key(item)).encode()).digest())[:count]
