"""The context of an English token, as far as text normalisation depends on it."""

from typing import NamedTuple

_NOT_NOUNS = frozenset({
    "a", "an", "the", "and", "or", "but", "so", "if", "as", "than", "of", "in", "on", "at", "to", "for",
    "from", "by", "with", "per", "each", "every", "is", "are", "was", "were", "will", "would", "can", "has",
    "have", "had", "i", "you", "he", "she", "it", "we", "they", "that", "this", "which", "when", "now",
    "then", "today", "yesterday", "away", "ago", "long", "tall", "high", "wide", "deep", "more", "less",
    "back", "only", "please", "off", "left",
})  # fmt: skip


class TokenContext(NamedTuple):
    """A token's surroundings. `before` and `after` are the neighbouring words, or "" across a pause."""

    before: str = ""
    after: str = ""
    british: bool = False
    before_full_stop: bool = False
    all_caps: bool = False
    """The surrounding text is in capitals too, so the word's own capitals do not mark an initialism."""
    in_telephone_number: bool = False
    """The word is one group of digits in a telephone number."""
    after_dash: bool = False
    """The word may end a range: a number, a day or a month and then a lone dash come before it."""

    @property
    def before_noun(self) -> bool:
        """Whether a noun may follow, so that a unit may be singular, as in “a $5 bill”."""
        return self.after.isalpha() and self.after.lower() not in _NOT_NOUNS
