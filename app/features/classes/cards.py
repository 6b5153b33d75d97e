"""A learner's sign-in card."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SignInCard:
    """A learner's credentials for printing. The plain password is never stored."""

    name: str
    username: str
    password: str
