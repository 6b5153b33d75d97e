"""How much an assignment asks for. Strictness moves the verdicts, and never a score."""

from dataclasses import replace
from enum import StrEnum
from typing import TypeVar

from engine.result import GOOD_FROM, Assessment, Syllable, Verdict, Word, verdict_for

_Part = TypeVar("_Part", Word, Syllable)


class Strictness(StrEnum):
    gentle = "gentle"
    standard = "standard"
    strict = "strict"

    @property
    def good_from(self) -> int:
        return GOOD_FROM - _ALLOWANCE[self]

    def verdict(self, score: int) -> Verdict:
        return verdict_for(score + _ALLOWANCE[self])

    def apply(self, result: Assessment) -> Assessment:
        """The same result, with its words and syllables judged at this strictness."""
        if self is Strictness.standard:
            return result
        words = (
            replace(self._judged(word), syllables=tuple(map(self._judged, word.syllables)))
            for word in result.words
        )
        return replace(result, words=tuple(words))

    def _judged(self, part: _Part) -> _Part:
        return part if part.verdict == "omitted" else replace(part, verdict=self.verdict(part.score))


# Points. Ten is half of the "fair" band, so no verdict moves by more than one step.
_ALLOWANCE = {Strictness.gentle: 10, Strictness.standard: 0, Strictness.strict: -10}
