"""Decision thresholds between good and poor pronunciations, on a distance that is larger for worse ones."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from engine.arrays import Flags, Floats
from engine.scoring.exemplars import ExemplarSet

_PRIOR_WEIGHT = 5.0
"""The prior's strength, as a number of real exemplars."""
_MIN_GAP = 1.2
"""The least distance between the class means, in deviations of the good class.

A poor reading says most words well, and on those a threshold between the classes would reject half of the
good readings (Ge 2013, 3.4.3).
"""


@dataclass(frozen=True)
class Gaussian:
    """A univariate normal distribution."""

    mean: float
    deviation: float

    @classmethod
    def of(cls, values: Floats) -> "Gaussian":
        return cls(float(values.mean()), max(float(values.std()), 1e-6))

    def updated(self, values: Floats, weight: float) -> "Gaussian":
        """The MAP update with `values`, where this distribution counts as `weight` observations."""
        total = weight + len(values)
        mean = (weight * self.mean + float(values.sum())) / total
        scatter = weight * self.deviation**2 + float(np.sum((values - mean) ** 2))
        return Gaussian(mean, math.sqrt(scatter / total))

    def share_below(self, value: float) -> float:
        """The cumulative distribution function at `value`."""
        return 0.5 * math.erfc((self.mean - value) / (self.deviation * math.sqrt(2)))


def bayes_threshold(good: Gaussian, poor: Gaussian) -> float:
    """The Bayes decision threshold at equal priors (Ge 2013, eq. 3.10).

    It is clamped between the two means, which matters only when they almost coincide.
    """
    gap, ratio = poor.mean - good.mean, poor.deviation / good.deviation
    if gap <= 0:
        return good.mean
    # The root of the quadratic, in the form that also holds for equal deviations.
    lift = 2 * poor.deviation**2 * math.log(ratio)
    offset = (gap**2 + lift) / (gap + math.sqrt(ratio**2 * gap**2 + (ratio**2 - 1) * lift))
    return good.mean + min(max(offset, 0), gap)


def equal_error_threshold(good: Gaussian, poor: Gaussian) -> float:
    """The threshold at the equal error rate, EER (Ge 2013, fig. 3.2)."""
    return (good.mean * poor.deviation + poor.mean * good.deviation) / (good.deviation + poor.deviation)


def classification_rate(good: Gaussian, poor: Gaussian) -> float:
    """The share of readings that the Bayes threshold puts in the right class (Ge 2013, eq. 3.4)."""
    threshold = bayes_threshold(good, poor)
    return (good.share_below(threshold) + 1 - poor.share_below(threshold)) / 2


def to_score(values: Floats, thresholds: Floats, widths: Floats) -> Floats:
    """A logistic map from distance to score: 50 at the threshold, 73 one width below and 27 one above."""
    scores: Floats = 100 * expit((thresholds - values) / widths)
    return scores


@dataclass(frozen=True)
class HeldOutDistances:
    """Each exemplar's leave-one-speaker-out distance, or NaN where no other speaker exists.

    `frames` is the typical length of the measured segment.
    """

    exemplar_set: ExemplarSet
    values: Floats
    frames: float

    def real(self, *, good: bool) -> Floats:
        chosen: Flags = self.exemplar_set.real & (self.exemplar_set.good == good) & np.isfinite(self.values)
        return self.values[chosen]

    def classes(self) -> tuple[Gaussian, Gaussian]:
        """The good and poor distributions, from the real exemplars alone."""
        return _separated(Gaussian.of(self.real(good=True)), Gaussian.of(self.real(good=False)))

    def regression_features(self) -> Floats:
        """Regression features that predict the distance of an unseen speaker who says the word well."""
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
    """The prior distribution of a distance for good and poor pronunciations, from the training corpora.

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
        """The good and poor distributions for one item: the prior, updated with the item's own exemplars."""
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
    """The increase in distance that takes a score from 50 to 27."""
    return (good.deviation + poor.deviation) / 2
