"""The cepstral front end for one frequency scale, with its background model of all phones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats
from engine.audio.cepstra import FilterbankScale, cepstra


def power_from_decibels(decibels: NDArray[np.int8]) -> Floats:
    """Power spectra from the whole decibels in which they are stored."""
    return (10 ** (decibels / 10)).astype(np.float32)


@dataclass(frozen=True)
class CepstralFrontend:
    """Turns power spectra into whitened cepstra on `scale`.

    `whitening` makes the within-phone covariance the identity. `phones` holds each phone's whitened mean.
    """

    scale: FilterbankScale
    whitening: Floats
    phones: Floats

    @classmethod
    def of(cls, scale: FilterbankScale, spectra: Floats) -> "CepstralFrontend":
        """Fit to `spectra` (phones, samples, bins), which are power so that any scale can use them."""
        samples = cepstra(scale.bands(spectra))
        means = samples.mean(axis=1)
        offsets = (samples - means[:, None]).reshape(-1, means.shape[-1])
        variances, directions = np.linalg.eigh(offsets.T @ offsets / len(offsets))
        whitening = directions / np.sqrt(variances) @ directions.T
        return cls(scale, whitening, means @ whitening)

    def cepstra(self, power: Floats) -> Floats:
        return self.cepstra_from_bands(self.scale.bands(power))

    def cepstra_from_bands(self, bands: Floats) -> Floats:
        return cepstra(bands) @ self.whitening

    def background_log_density(self, observed: Floats) -> Floats:
        """The log-density of cepstra (..., coefficients) under all phones' mixture, less the 2π term."""
        frames = observed.reshape(-1, observed.shape[-1])
        each = self.phones @ frames.T - self._half_squares
        best = each.max(axis=0)
        mixture = np.exp(each - best).sum(axis=0) / len(each)
        densities: Floats = best + np.log(mixture) - 0.5 * np.vecdot(frames, frames)
        return densities.reshape(observed.shape[:-1])

    @cached_property
    def _half_squares(self) -> Floats:
        squares: Floats = 0.5 * (self.phones**2).sum(axis=1, keepdims=True)
        return squares
