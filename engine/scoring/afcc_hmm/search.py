"""Searches for the frequency scale that best separates a word's good and poor exemplars (Ge 2013, 3.3.1)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.arrays import Flags, Floats
from engine.audio.cepstra import MEL, NYQUIST_HZ, FilterbankScale
from engine.scoring.afcc_hmm.frontend import CepstralFrontend
from engine.scoring.afcc_hmm.word import WordHmmTrainer
from engine.scoring.exemplars import ExemplarSet
from engine.scoring.thresholds import Gaussian, ThresholdPrior, classification_rate

Point = tuple[float, float]

FEWEST_SPEAKERS = 4
"""Speakers needed in each class: half for the search, and half to validate it."""

_START = (0.372, 0.628)
"""Where the μ-law curve with μ = 8 crosses the falling diagonal."""
_FIRST_RADIUS = 0.5
_RINGS = np.outer([1 / 3, 2 / 3, 1], np.exp(2j * np.pi * np.arange(8) / 8)).ravel()
"""24 points on three circles, as complex numbers."""
_MARGIN = 0.08
"""Points keep this far from the square's sides. A more extreme scale fits the microphone, not speech."""
_REGULARISATION = 1.0
"""The weight of the mean squared distance from the starting curve. Without it the search overfits."""
_EVEN_HZ = np.linspace(0, NYQUIST_HZ, 33)
_PATIENCE = 3
_MAX_STEPS = 6
_MIN_STEP_GAIN = 0.001
_MIN_GAIN_OVER_MEL = 0.01


def n_step_search(rate: Callable[[float, float], float]) -> Point:
    """Ge's N-step search: maximise `rate` on the unit square, on shrinking rings round the best point.

    Ge repeats a step that gains nothing, because his training is random. Ours is not, so the rings shrink.
    """
    known_rate = cache(rate)
    centre, radius, failures = complex(*_START), _FIRST_RADIUS, 0
    for step in range(1, _MAX_STEPS + 1):
        around = [point for point in (centre + radius * _RINGS).tolist() if _is_inside(point)]
        best = max([centre, *around], key=lambda point: known_rate(point.real, point.imag))
        failures += known_rate(best.real, best.imag) < known_rate(centre.real, centre.imag) + _MIN_STEP_GAIN
        centre, radius = best, max(_FIRST_RADIUS / 2**step, abs(best - centre) / 2)
        if failures == _PATIENCE:
            break
    return centre.real, centre.imag


def _is_inside(point: complex) -> bool:
    return min(point.real, point.imag) >= _MARGIN and max(point.real, point.imag) <= 1 - _MARGIN


def can_search(exemplar_set: ExemplarSet) -> bool:
    return (
        min(exemplar_set.speaker_count(good=True), exemplar_set.speaker_count(good=False)) >= FEWEST_SPEAKERS
    )


def separation(departures: Floats, good: Flags) -> float:
    """The classification rate of two normal classes fitted to words' departures."""
    return classification_rate(Gaussian.of(departures[good]), Gaussian.of(departures[~good]))


@dataclass(frozen=True)
class ScaleSearch:
    """Chooses a word's frequency scale. `spectra` are as `CepstralFrontend.of` takes them."""

    spectra: Floats
    prior: ThresholdPrior

    def best(self, exemplar_set: ExemplarSet) -> FilterbankScale:
        """The adaptive scale with the best regularised classification rate on the real exemplars."""
        trainer, start = WordHmmTrainer.of(exemplar_set), FilterbankScale.through(*_START).warp(_EVEN_HZ)

        def rate(x: float, y: float) -> float:
            scale = FilterbankScale.through(x, y)
            _, departures = trainer.train(CepstralFrontend.of(scale, self.spectra), self.prior)
            known = exemplar_set.real & np.isfinite(departures)
            penalty = float(np.mean((scale.warp(_EVEN_HZ) - start) ** 2))
            return separation(departures[known], exemplar_set.good[known]) - _REGULARISATION * penalty

        return FilterbankScale.through(*n_step_search(rate))

    def validated(self, exemplar_set: ExemplarSet) -> FilterbankScale:
        """The best scale for half of the speakers, if it beats mel on the other half. Otherwise mel."""
        if not can_search(exemplar_set):
            return MEL
        unseen = _validation_half(exemplar_set)
        seen, validation = exemplar_set.only(~unseen), exemplar_set.only(unseen & exemplar_set.real)
        trainer, adaptive = WordHmmTrainer.of(seen), self.best(seen)

        def rate(scale: FilterbankScale) -> float:
            model, _ = trainer.train(CepstralFrontend.of(scale, self.spectra), self.prior)
            return separation(model.departures(validation.exemplars), validation.good)

        return adaptive if rate(adaptive) >= rate(MEL) + _MIN_GAIN_OVER_MEL else MEL


def _validation_half(exemplar_set: ExemplarSet) -> Flags:
    """A mask of half the speakers of each class. A speaker with exemplars in both stays on one side."""
    good, poor = (
        {each.speaker for each in exemplar_set.only(exemplar_set.real & side).exemplars}
        for side in (exemplar_set.good, ~exemplar_set.good)
    )
    both = sorted(good & poor)
    chosen = {*(both + sorted(good - poor))[1::2], *(both + sorted(poor - good))[1::2]}
    return np.array([exemplar.speaker in chosen for exemplar in exemplar_set.exemplars])
