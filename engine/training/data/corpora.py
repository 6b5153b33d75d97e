"""TODO."""

import hashlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TypeVar

from engine.errors import SayableError
from engine.manifest import Row, read_manifest


def read_valid_rows(corpora: Path, corpus: str, part: str) -> list[Row]:
    rows = list(read_manifest(corpora / corpus / f"{part}.jsonl"))
    if faulty := next((row for row in rows if row.fault), None):
        raise SayableError(f"{corpus}: {faulty.fault}")
    return rows


T = TypeVar("Case")


def seeded_subset(cases: Iterable[T], count: int, name: Callable[[T], object]) -> list[T]:
    """The same `count` of `cases` every time, by a hash of each `name`. A smaller subset starts a larger."""
    return sorted(cases, key=lambda case: hashlib.sha256(str(name(case)).encode()).digest())[:count]


LEARNER_CORPUS = "speechocean762"


SYNTHETIC_CORPUS = "synthetic"


TRAINING_CORPORA = (LEARNER_CORPUS, "librispeech", "arctic", "commands", "digits")


ADULT_AGE = 18
