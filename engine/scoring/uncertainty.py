"""How little the machine's score should be trusted. It orders the teachers' review queue."""

from engine.result import Assessment


def score_uncertainty(result: Assessment) -> float:
    """From 0 to 1. A word is in most doubt halfway between right and wrong."""
    if not result.words:
        return 0.0
    return sum(4 * word.score * (100 - word.score) / 100**2 for word in result.words) / len(result.words)
