"""What surrounds an English word, as far as it changes how the word is read."""

from typing import NamedTuple

_NOT_NOUNS = frozenset({
    "a", "an", "the", "and", "or", "but", "so", "if", "as", "than", "of", "in", "on", "at", "to", "for",
    "from", "by", "with", "per", "each", "every", "is", "are", "was", "were", "will", "would", "can", "has",
    "have", "had", "i", "you", "he", "she", "it", "we", "they", "that", "this", "which", "when", "now",
    "then", "today", "yesterday", "away", "ago", "long", "tall", "high", "wide", "deep", "more", "less",
    "back", "only", "please", "off", "left",
})  # fmt: skip


class TokenContext(NamedTuple):
    """`before` and `after` are the neighbouring words, or empty across a pause."""

    before: str = ""
    after: str = ""
    british: bool = False
    dotted: bool = False
    """A full stop follows."""
    shouted: bool = False
    """Capitals say nothing about the word."""
    in_telephone_number: bool = False
    """The word is one group of a phone number."""
    after_dash: bool = False
    """A number, a day or a month, and then a lone dash, come before the word."""

    @property
    def before_noun(self) -> bool:
        """Whether a unit may stay singular, as in “a $5 bill”. Elsewhere that is a dropped ending."""
        return self.after.isalpha() and self.after.lower() not in _NOT_NOUNS
