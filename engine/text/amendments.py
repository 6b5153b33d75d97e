"""A teacher's changes to the dictionary."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Amendment:
    """A pronunciation of an English word that passes or, if not `accepted`, no longer does.

    `phones` are ARPAbet with stress digits. Capitals and accents in `word` make no difference.
    """

    word: str
    phones: tuple[str, ...]
    accepted: bool = True
