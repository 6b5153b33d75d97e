"""A speaker's level from the overall scores of several sentences, and whether two such readings differ.

The five levels are bands of the 0 to 10 scale on which speechocean762's experts rate English sentences.
No other language has such ratings, so none has levels. `sayable evaluate` prints the line and the error
below for a manifest of rated learners.
"""

from bisect import bisect_right
from collections.abc import Sequence
from math import sqrt
from statistics import fmean, stdev

LEVELLED_LANGUAGE = "en"
LEVEL_EDGES = (4.6, 5.8, 7.0, 8.2)
"""The experts' mean ratings at which levels 2 to 5 begin: five equal bands over the train speakers' range."""

_RATING_SLOPE, _RATING_INTERCEPT = 0.114, -1.05
"""The least-squares line from a speaker's mean score to the experts' mean rating, out of fold on train."""
_SENTENCE_DEVIATION = 6.4
"""In points: the standard deviation of one speaker's sentence scores, out of fold on train."""
_NORMAL_QUANTILE, _QUANTILE = 1.96, 0.975


def _expert_rating(mean_score: float) -> float:
    """The mean rating, from 0 to 10, that experts are expected to give a speaker with this mean score."""
    return min(10.0, max(0.0, _RATING_SLOPE * mean_score + _RATING_INTERCEPT))


def level_of(scores: Sequence[float]) -> int:
    """The level, from 1 to 5, for one speaker's overall scores. A refused reading counts as 0."""
    return 1 + bisect_right(LEVEL_EDGES, _expert_rating(fmean(scores)))


def change_margin(before: Sequence[float], after: Sequence[float]) -> float:
    """The largest change of mean score, in points, that chance explains at the 95% level.

    Both hold the scores of the same two or more sentences, in the same order. It is the wider of two margins:
    that of the error measured on English learners, and the paired t interval of these readings themselves.
    """
    from scipy.special import stdtrit  # Slow to import, and most processes never need it.

    count = len(before)
    differences = [second - first for first, second in zip(before, after, strict=True)]
    measured = _NORMAL_QUANTILE * sqrt(2) * _SENTENCE_DEVIATION
    own = float(stdtrit(count - 1, _QUANTILE)) * stdev(differences)
    return max(measured, own) / sqrt(count)
