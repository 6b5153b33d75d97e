"""A learner's sign-in card."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Card:
    """It exists only in the answer to the request that made its password."""

    name: str
    username: str
    password: str
