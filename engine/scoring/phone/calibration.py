"""Puts the networks' outputs on one scale, on which under 60 is wrong.

Experts forgive a clear "sink" for "think" far more often than a learner would want. So an English score is
the rating that they would give, under a ceiling that falls as another sound becomes likely. Other languages
have no rated learners, and their scores follow the odds of an error alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.arrays import Floats, Integers
from engine.result import FAIR_FROM
from engine.scoring.phone.evidence import GopEvidence
from engine.scoring.phone.model import Predictions

_WORD_SCALE = ((0.45, 0.77, 0.9, 1.0), (0, 59.5, 86, 100))
_PHONE_SCALE = ((0.1, 0.3, 1.0), (0, 8, 100))
"""Predicted ratings and their scores. Few words fall under 4.5 of 10, and 7.7 best parts the poor ones."""
_CEILING = ((-0.7, -0.4, 0.0, 8.0), (100, 79, 59.4, 55))
_UNRATED_SCALE = ((-5.0, -1.3, 0.0, 6.0), (100, 88, 59.5, 20))
"""The log-odds of an error, less the threshold, and the score."""
_PLAIN_FROM, _PLAIN_MARGIN = 5.5, -2.5
"""The detector learns the experts' leniency, as for TH. So a plainly heard near rival is fair sooner."""
_ACCENTED_TO_NATIVE = (0.88, 0.96)
"""Ratings of a reading's accuracy. Most learners' are below the first, and most natives' above the second."""
_FAIR_REACH = (1.0, 2.5)
"""For those two: how much further below the threshold a phone is fair, where no accent explains a doubt."""
_FURTHER_WRONG_PHONE = 0.75
"""What is left of an unrated word's score for each wrong phone after the first."""
_FAIR_CEILING, _WRONG_CEILING = 79, 59


@dataclass(frozen=True)
class CalibratedScores:
    """Scores from 0 to 100 for each phone and word that was said, and for the reading."""

    phones: Floats
    words: Floats
    overall: float
    accuracy: float
    fluency: float
    prosody: float

    def capped(self, word_ceilings: Floats) -> "CalibratedScores":
        """With ceilings for faults that lie in no phone, such as an added sound or a wrong tone."""
        words = np.minimum(self.words, word_ceilings)
        loss = float((self.words - words).mean())
        return replace(self, words=words, overall=self.overall - loss, accuracy=self.accuracy - loss)


def rated_threshold(native: float, accented: float, predictions: Predictions) -> float:
    """The detector's threshold for a reading. An accent makes an error likelier, so less proof will do."""
    return float(np.interp(predictions.sentence[1], _ACCENTED_TO_NATIVE, (min(accented, native), native)))


def pooled_log_odds(log_odds: Floats, word_of_phone: Integers) -> Floats:
    """Gives each word's most doubtful phone the log-odds of an error anywhere in that word."""
    starts = np.flatnonzero(np.diff(word_of_phone, prepend=-1))
    worst, total = (pool.reduceat(log_odds, starts)[word_of_phone] for pool in (np.maximum, np.logaddexp))
    return np.where(log_odds == worst, total, log_odds)


def rated_scores(
    predictions: Predictions, margins: Floats, plainness: Floats, word_starts: Integers
) -> CalibratedScores:
    """`margins` are each phone's log-odds of an error, less the threshold."""
    overall, accuracy, fluency, prosody = (100 * predictions.sentence).tolist()
    reach = np.interp(predictions.sentence[1], _ACCENTED_TO_NATIVE, _FAIR_REACH)
    margins = np.where(margins < 0, margins / reach, margins)
    ceilings = np.interp(margins, *_CEILING).astype(np.float32)
    is_plain = (plainness > _PLAIN_FROM) & (margins > _PLAIN_MARGIN)
    ceilings[is_plain] = np.minimum(ceilings[is_plain], _FAIR_CEILING)
    word_ceilings = np.minimum.reduceat(ceilings, word_starts)
    ceiling = float(word_ceilings.mean())
    return CalibratedScores(
        phones=np.minimum(np.interp(predictions.phones, *_PHONE_SCALE), ceilings),
        words=np.minimum(np.interp(predictions.words, *_WORD_SCALE), word_ceilings),
        overall=min(overall, ceiling),
        accuracy=min(accuracy, ceiling),
        fluency=fluency,
        prosody=prosody,
    )


def unrated_scores(margins: Floats, evidence: GopEvidence, delivery: Sequence[float]) -> CalibratedScores:
    """`margins` are the log-odds of an error, less the threshold. `delivery` is fluency and prosody."""
    phones = margin_scores(margins)
    words = _word_scores(phones, evidence.word_starts)
    # Longer words count for more, so that "el" and "de" cannot hide them.
    accuracy = float(np.average(words, weights=np.bincount(evidence.word_of_phone)))
    fluency, prosody = delivery
    return CalibratedScores(
        phones, words, min(accuracy, (4 * accuracy + fluency) / 5), accuracy, fluency, prosody
    )


def margin_scores(margins: Floats) -> Floats:
    return np.interp(margins, *_UNRATED_SCALE).astype(np.float32)


def added_sound_ceiling(margin: float, thresholds: Floats, *, is_vowel: bool) -> float:
    """`margin` is an added sound's log-odds above the first of `thresholds`.

    A vowel is an accent, and fair. A clear consonant makes another word, as "place" of "pace".
    """
    return _WRONG_CEILING if margin > thresholds[1] - thresholds[0] and not is_vowel else _FAIR_CEILING


def _word_scores(phones: Floats, word_starts: Integers) -> Floats:
    further = np.maximum(np.add.reduceat(phones < FAIR_FROM, word_starts, dtype=np.int64) - 1, 0)
    scores: Floats = np.minimum.reduceat(phones, word_starts) * _FURTHER_WRONG_PHONE**further
    return scores
