"""Joins the two opinions of the networks on one scale, on which under 60 is wrong.

Experts forgive a clear "sink" for "think" far more often than a learner would want. So a score is the mark
that they would give, but never more than a ceiling that falls as another sound becomes likely.
"""

from dataclasses import dataclass

import numpy as np

from engine.acoustic.alignment import Alignment
from engine.acoustic.codes import SYMBOLS
from engine.arrays import Floats
from engine.scoring.marks import Marks

_WORD_SCALE = ((0.3, 1.0), (0, 100))
_PHONE_SCALE = ((0.1, 1.0), (0, 100))
_CEILING = ((-1.0, 0.5, 6.0), (100, 59.5, 30))
_SURE_OF_HEARD = 0.5


@dataclass(frozen=True)
class Scaled:
    """Scores from 0 to 100 for each phone and word that was said, and for the reading."""

    phones: Floats
    heard: tuple[str | None, ...]
    words: Floats
    overall: float
    accuracy: float
    fluency: float
    prosody: float


def scale(marks: Marks, alignment: Alignment) -> Scaled:
    ceilings = np.interp(marks.wrong_odds, *_CEILING)
    rated = np.interp(marks.words, *_WORD_SCALE)
    words = np.minimum(rated, np.minimum.reduceat(ceilings, [word.phones.start for word in alignment.words]))
    overall, accuracy, fluency, prosody = (100 * marks.sentence).tolist()
    lost = float(np.mean(rated - words))
    return Scaled(
        phones=np.minimum(np.interp(marks.phones, *_PHONE_SCALE), ceilings),
        heard=_heard(alignment),
        words=words,
        overall=overall - lost,
        accuracy=accuracy - lost,
        fluency=fluency,
        prosody=prosody,
    )


def _heard(alignment: Alignment) -> tuple[str | None, ...]:
    best = alignment.posteriors.argmax(axis=1)
    sure = (alignment.posteriors.max(axis=1) > np.log(_SURE_OF_HEARD)) & (best != alignment.codes)
    return tuple(SYMBOLS[code] if named else None for code, named in zip(best, sure, strict=True))
