"""Where good readings end and poor ones begin, on a measure that grows as a reading gets worse."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from engine.arrays import Flags, Floats
from engine.scoring.exemplars import ExemplarSet

_PRIOR_WEIGHT = 5.0
"""How many real sayings the calibration counts for."""
_MIN_GAP = 1.2
"""In deviations of the good class. A poor reading says most of its words well, and on those a threshold
between the classes would reject half of the good readings (Ge 2013, 3.4.3)."""


@dataclass(frozen=True)
class Gaussian:
    mean: float
    deviation: float

    @classmethod
    def of(cls, values: Floats) -> "Gaussian":
        return cls(float(values.mean()), max(float(values.std()), 1e-6))

    def updated(self, values: Floats, weight: float) -> "Gaussian":
        """This belief, held as firmly as `weight` observations, after seeing `values`."""
        total = weight + len(values)
        mean = (weight * self.mean + float(values.sum())) / total
        scatter = weight * self.deviation**2 + float(np.sum((values - mean) ** 2))
        return Gaussian(mean, math.sqrt(scatter / total))

    def share_below(self, value: float) -> float:
        return 0.5 * math.erfc((self.mean - value) / (self.deviation * math.sqrt(2)))


def bayes_threshold(good: Gaussian, poor: Gaussian) -> float:
    """Where poor readings become likelier than good ones, at equal priors (Ge 2013, eq. 3.10).

    It is kept between the two means, which the curves' crossing leaves only when they all but coincide.
    """
    gap, ratio = poor.mean - good.mean, poor.deviation / good.deviation
    if gap <= 0:
        return good.mean
    # The root of the quadratic, in the form that also holds for equal deviations.
    lift = 2 * poor.deviation**2 * math.log(ratio)
    offset = (gap**2 + lift) / (gap + math.sqrt(ratio**2 * gap**2 + (ratio**2 - 1) * lift))
    return good.mean + min(max(offset, 0), gap)


def equal_error_threshold(good: Gaussian, poor: Gaussian) -> float:
    """Where as many good readings are rejected as poor ones are accepted (Ge 2013, fig. 3.2)."""
    return (good.mean * poor.deviation + poor.mean * good.deviation) / (good.deviation + poor.deviation)


def classification_rate(good: Gaussian, poor: Gaussian) -> float:
    """The share of readings that the Bayes threshold puts in the right class (Ge 2013, eq. 3.4)."""
    threshold = bayes_threshold(good, poor)
    return (good.share_below(threshold) + 1 - poor.share_below(threshold)) / 2


def to_score(values: Floats, thresholds: Floats, widths: Floats) -> Floats:
    """50 at the threshold, 73 one width better and 27 one width worse."""
    scores: Floats = 100 * expit((thresholds - values) / widths)
    return scores


@dataclass(frozen=True)
class HeldOutDistances:
    """A measure of each of a panel's sayings, by a model that never heard its speaker, or NaN if none exists.

    `frames` is the usual length of what was measured.
    """

    exemplar_set: ExemplarSet
    values: Floats
    frames: float

    def real(self, *, good: bool) -> Floats:
        chosen: Flags = self.exemplar_set.real & (self.exemplar_set.good == good) & np.isfinite(self.values)
        return self.values[chosen]

    def classes(self) -> tuple[Gaussian, Gaussian]:
        """The good and the poor class, from the real sayings alone."""
        return _separated(Gaussian.of(self.real(good=True)), Gaussian.of(self.real(good=False)))

    def regression_features(self) -> Floats:
        """What foretells the measure of a new speaker who says the word well."""
        exemplar_set, speaker_count = self.exemplar_set, self.exemplar_set.speaker_count(good=True)
        known = exemplar_set.good & np.isfinite(self.values)
        is_alone = not known.any()
        spread = 0.0 if is_alone else np.average(self.values[known], weights=exemplar_set.weights[known])
        is_espeak = all(exemplar.origin == "formant" for exemplar in exemplar_set.exemplars if exemplar.good)
        real_share = speaker_count / (speaker_count + 2)
        terms = [1, real_share, is_alone, is_espeak, math.log(self.frames), spread, spread * real_share]
        return np.array(terms, np.float32)


@dataclass(frozen=True)
class ThresholdPrior:
    """How a measure falls on good and poor readings of the training corpora.

    The good mean is `slopes` times an item's `regression_features`, and the poor mean is `gap` above it.
    """

    good_deviation: float
    poor_deviation: float
    gap: float
    slopes: Floats

    @classmethod
    def from_array(cls, row: Floats) -> "ThresholdPrior":
        return cls(float(row[0]), float(row[1]), float(row[2]), row[3:])

    def to_array(self) -> Floats:
        return np.array([self.good_deviation, self.poor_deviation, self.gap, *self.slopes], np.float32)

    def classes(self, held_out: HeldOutDistances) -> tuple[Gaussian, Gaussian]:
        """The good and the poor class for one item. Its own examples count for more as they add up."""
        good = Gaussian(float(self.slopes @ held_out.regression_features()), self.good_deviation)
        # A lone person is measured against synthetic voices only, which no attempt will be.
        if held_out.exemplar_set.speaker_count(good=True) > 1:
            good = good.updated(held_out.real(good=True), _PRIOR_WEIGHT)
        poor = Gaussian(good.mean + self.gap, self.poor_deviation).updated(
            held_out.real(good=False), _PRIOR_WEIGHT
        )
        return _separated(good, poor)


def _separated(good: Gaussian, poor: Gaussian) -> tuple[Gaussian, Gaussian]:
    return good, Gaussian(max(poor.mean, good.mean + _MIN_GAP * good.deviation), poor.deviation)


def logistic_width(good: Gaussian, poor: Gaussian) -> float:
    """The change in a measure that takes its score from 50 to 27."""
    return (good.deviation + poor.deviation) / 2
