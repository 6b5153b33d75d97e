"""What surrounds an English word, as far as it changes how the word is read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Context:
    """`before` and `after` are the neighbouring words, or empty across a pause.

    `dotted` is true where a full stop follows, and `shouted` where capitals say nothing about the word.
    """

    before: str = ""
    after: str = ""
    dotted: bool = False
    shouted: bool = False
    british: bool = False
