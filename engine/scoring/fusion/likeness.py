"""Likeness: how like the references a word or a reading sounds, on a scale that native speakers set."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from engine.acoustic.segmentation import WordSpans
from engine.arrays import Floats
from engine.scoring.dtw.scorer import DtwScores
from engine.scoring.exemplars import WordEvidence
from engine.weights import load_arrays, save_arrays

LIKENESS_FILE = "likeness.npz"
MEASURES = ("dtw", "pca", "afcc_hmm")

_WEIGHTS = np.array([1, 3, 0.5])
"""On the train parts, PCA hears an accent best, and DTW a wrong word."""
_LEANING_WEIGHT = 0.35
_NATIVE_LEANING, _LEANING_DEVIATION = 0.52, 0.45
"""A fifth of natives' phones lean, with a mean strength of 2.6. The deviation is a five-phone word's."""
_HALF_RELIABLE_FRAMES = 10
"""A word of 0.2 s rests half on its own measures and half on the reading's, as so few frames are noisy."""
_KNOTS = ((-2, 0, 1, 2, 3, 4, 8), (100, 90, 64, 45, 32, 22, 0))
"""Standard scores and their likeness: 90 at the natives' mean, and halved by two of their deviations."""


@dataclass(frozen=True)
class LikenessMeasures:
    """What likeness is computed from, with a row for each spoken word.

    `departures` (words, `MEASURES`) are larger for a word less like the references, and NaN where a scorer
    has no opinion. `conditions` (words, terms) are what they depend on apart from the speaker.
    """

    departures: Floats
    conditions: Floats
    frames: Floats

    @classmethod
    def of(
        cls,
        words: Sequence[WordSpans],
        comparison: DtwScores,
        checks: dict[str, list[WordEvidence]],
    ) -> "LikenessMeasures":
        """`checks` holds each fitted word check's evidence for `words`, by its name."""
        indices, template = [word.index for word in words], comparison.match.template
        departures = np.full((len(words), len(MEASURES)), np.nan, np.float32)
        departures[:, 0] = comparison.distances[indices]
        for name, evidence in checks.items():
            departures[:, MEASURES.index(name)] = np.array([each.departure for each in evidence], float)
        # The reference's length, because a learner's slowness must not pass for a property of the word.
        frames = np.diff(template.segmentation.words[indices])[:, 0].clip(1).astype(np.float32)
        is_lone_word = len(template.segmentation.words) == 1
        terms = np.broadcast_arrays(1, template.is_espeak, is_lone_word, np.log(frames))
        return cls(departures, np.column_stack(terms).astype(np.float32), frames)


@dataclass(frozen=True)
class LikenessScale:
    """Natives' departures: a linear model of their mean, (terms, measures), and the residuals' covariance."""

    slopes: Floats
    covariance: Floats

    @classmethod
    def fit(cls, natives: Sequence[LikenessMeasures]) -> "LikenessScale":
        """Fit by least squares, on the words that have every measure."""
        departures = np.concatenate([each.departures for each in natives])
        known = np.isfinite(departures).all(axis=1)
        conditions = np.concatenate([each.conditions for each in natives])[known]
        slopes = np.linalg.lstsq(conditions, departures[known])[0]
        return cls(slopes, np.cov((departures[known] - conditions @ slopes).T).astype(np.float32))

    @classmethod
    def load(cls, weights: Path) -> "LikenessScale":
        return cls(**load_arrays(weights / LIKENESS_FILE))

    def save(self, weights: Path) -> None:
        save_arrays(weights / LIKENESS_FILE, asdict(self), compress=False)

    def standard_scores(self, measures: LikenessMeasures) -> Floats:
        """Each word's own departure, in natives' standard deviations. NaN where no scorer has an opinion."""
        residuals = measures.departures - measures.conditions @ self.slopes
        weights = np.isfinite(residuals) * _WEIGHTS / np.sqrt(np.diag(self.covariance))
        spread = np.sqrt((weights @ self.covariance * weights).sum(axis=1))
        scores: Floats = np.nansum(residuals * weights, axis=1) / np.where(spread > 0, spread, np.nan)
        return scores

    def likeness(
        self, measures: LikenessMeasures, leanings: Floats | None = None
    ) -> tuple[list[float | None], float | None]:
        """Each word's likeness and the reading's, from 0 to 100. None where nothing could be compared.

        `leanings` is the mean strength of each word's phones, where the phone scorer has a table of natives.
        """
        own = self.standard_scores(measures)
        if leanings is not None:
            own = own + np.float32(_LEANING_WEIGHT) * (
                (leanings - _NATIVE_LEANING) / _LEANING_DEVIATION - own
            )
        known = np.isfinite(own)
        if not known.any():
            return [None] * len(own), None
        reading = np.average(own[known], weights=measures.frames[known])
        reliability = measures.frames / (measures.frames + _HALF_RELIABLE_FRAMES)
        words = np.interp(reading + reliability * (own - reading), *_KNOTS)
        return [None if np.isnan(each) else each for each in words.tolist()], float(
            np.interp(reading, *_KNOTS)
        )
