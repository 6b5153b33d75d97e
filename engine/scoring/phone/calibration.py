"""Calibrates the scoring model's two outputs to one scale, on which under 60 is wrong.

Raters forgive a clear "sink" for "think" far more often than a learner would want. So a score is the
predicted rating, capped by a ceiling that falls as a substitution becomes likely.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from engine.acoustic.alignment import ForcedAlignment, best_without_duplicates
from engine.acoustic.codes import BLANK, IS_VOWEL, LENIENTLY_RATED, SYMBOLS, to_codes
from engine.arrays import Floats, Integers
from engine.result import FAIR_FROM, GOOD_FROM
from engine.scoring.phone.model import Predictions
from engine.text.phones import CONFUSED_PAIRS

_WORD_SCALE = ((0.3, 0.77, 1.0), (0, 59.5, 100))
_PHONE_SCALE = ((0.1, 0.3, 1.0), (0, 8, 100))
"""Knots from predicted rating to score. Raters seldom go under 3 of 10, and 7.7 best splits bad words."""
_CEILING = ((-0.1, 1.2, 8.0), (100, 59.5, 40))
"""Knots from error log-odds to the ceiling. About 1 native word in 200 falls under 60."""
_ALLOWANCE = ((92, 97), (4.0, 0.0))
"""A reading's accuracy, from a good learner's to a native's, and the log-odds allowed for its accent."""
_POOR_WORD_ODDS = 7.0
"""The error log-odds that a word rating of 0 adds to each of its phones, to combine the two cues."""
_FURTHER_WRONG_PHONE = 0.75
"""What is left of a word's ceiling for each wrong phone after the first."""
_MIN_HEARD_POSTERIOR = 0.5


@dataclass(frozen=True)
class CalibratedScores:
    """Scores from 0 to 100 for each phone and word that was said, and for the reading."""

    phones: Floats
    heard: tuple[str | None, ...]
    words: Floats
    overall: float
    accuracy: float
    fluency: float
    prosody: float


def calibrate(predictions: Predictions, alignment: ForcedAlignment) -> CalibratedScores:
    """Turn the model's predictions into scores, and name the substitutions."""
    overall, accuracy, fluency, prosody = (100 * predictions.sentence).tolist()
    firsts = [word.phones.start for word in alignment.words]
    poorness = np.repeat(1 - predictions.words, np.diff(firsts, append=len(alignment.codes)))
    ceilings = _ceilings(predictions.error_log_odds + _POOR_WORD_ODDS * poorness, alignment.codes, accuracy)
    further = np.maximum(np.add.reduceat(ceilings < FAIR_FROM, firsts, dtype=np.int64) - 1, 0)
    word_ceilings = np.minimum.reduceat(ceilings, firsts) * _FURTHER_WRONG_PHONE**further
    ceiling = float(word_ceilings.mean())
    return CalibratedScores(
        phones=np.minimum(np.interp(predictions.phones, *_PHONE_SCALE), ceilings),
        heard=_substitutions(alignment),
        words=np.minimum(np.interp(predictions.words, *_WORD_SCALE), word_ceilings),
        overall=min(overall, ceiling),
        accuracy=min(accuracy, ceiling),
        fluency=fluency,
        prosody=prosody,
    )


def _ceilings(error_log_odds: Floats, codes: Integers, accuracy: float) -> NDArray[np.float64]:
    """Each phone's ceiling. In an accent, weak evidence against a `LENIENTLY_RATED` phone gives fair."""
    allowance = np.interp(accuracy, *_ALLOWANCE) * np.isin(codes, LENIENTLY_RATED)
    strict, lenient = np.interp(error_log_odds, *_CEILING), np.interp(error_log_odds - allowance, *_CEILING)
    ceilings: NDArray[np.float64] = np.minimum(lenient, np.maximum(strict, GOOD_FROM - 1))
    return ceilings


def _substitutions(alignment: ForcedAlignment) -> tuple[str | None, ...]:
    """For each phone, the substituted phone, "" for a deletion, or None if neither is clear."""
    chances = softmax(alignment.posteriors + _substitution_log_priors()[alignment.codes], axis=1)
    best = best_without_duplicates(chances, alignment.codes, alignment.words)
    sure = (chances.max(axis=1) > _MIN_HEARD_POSTERIOR) & (best != alignment.codes)
    return tuple(SYMBOLS[code] if named else None for code, named in zip(best, sure, strict=True))


@cache
def _substitution_log_priors() -> Floats:
    """(expected, said) log-priors: a vowel seldom stands for a consonant, and some pairs are often mixed."""
    odds = np.where(IS_VOWEL[:, None] == IS_VOWEL, np.float32(0), np.float32(-2))
    odds[:, BLANK] = -1
    for first, second in map(to_codes, CONFUSED_PAIRS):
        odds[first, second] = odds[second, first] = 1.5
    return odds
