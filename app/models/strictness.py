"""Assignment strictness, which shifts verdict thresholds and never changes a score."""

from enum import StrEnum

from engine.result import GOOD_FROM, Verdict, verdict_for


class Strictness(StrEnum):
    gentle = "gentle"
    standard = "standard"
    strict = "strict"

    @property
    def good_from(self) -> int:
        return GOOD_FROM - _SCORE_OFFSET[self]

    def verdict(self, score: int) -> Verdict:
        return verdict_for(score + _SCORE_OFFSET[self])


# Points. Ten is half of the "fair" band, so no verdict moves by more than one step.
_SCORE_OFFSET = {Strictness.gentle: 10, Strictness.standard: 0, Strictness.strict: -10}
