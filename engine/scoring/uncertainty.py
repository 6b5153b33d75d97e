"""The uncertainty of a result, which orders the teachers' review queue."""

from engine.result import Assessment


def score_uncertainty(result: Assessment) -> float:
    """The mean of 4p(1 - p) over the words, where p is score / 100. It runs from 0 to 1."""
    if not result.words:
        return 0.0
    return sum(4 * word.score * (100 - word.score) / 100**2 for word in result.words) / len(result.words)
