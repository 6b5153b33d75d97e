"""Vocal tract length normalisation (VTLN), so that an adult's HMM can score a child."""

import numpy as np

from engine.arrays import Floats, Frames, Samples
from engine.audio.cepstra import BINS, normalised_power_spectrum
from engine.scoring.afcc_hmm.frontend import CepstralFrontend

_LOG_FACTORS = np.linspace(-0.21, 0.35, 9)
"""The log warp factors that are tried: formants from 0.8 to 1.4 times a typical adult's."""
_LOG_FACTOR_DEVIATION = 0.12
_FRAMES_PER_SOUND = 4
"""Adjacent frames are correlated, so this many count as one observation against the prior."""
_MAX_FRAMES = 100
_KNEE = 0.7
"""The knee of the piecewise-linear warp, as a share of the band. The rest is fitted in below 8 kHz."""
_VOICE_BINS = slice(5, 130)
"""150 Hz to 4 kHz, where vowels are louder than fricatives."""


class VtlnNormaliser:
    """Grid search for the MAP warp factor under the front end's background model."""

    def __init__(self, frontend: CepstralFrontend) -> None:
        self._frontend = frontend
        self._warps = np.stack([_warp(factor) for factor in np.exp(_LOG_FACTORS)])
        self._filters = self._warps @ frontend.scale.filters

    def power(self, samples: Samples) -> Frames:
        """Level-normalised power spectra, (frames, bins), warped to a typical adult's vocal tract."""
        power = normalised_power_spectrum(samples)
        normalised: Frames = power @ self._warps[self._likeliest(power)]
        return normalised

    def _likeliest(self, power: Frames) -> int:
        energy = power[:, _VOICE_BINS].sum(axis=1)
        voiced = power[energy >= energy.mean() / 2]
        observed = self._frontend.cepstra_from_bands(
            voiced[:: 1 + len(voiced) // _MAX_FRAMES] @ self._filters
        )
        fit = self._frontend.background_log_density(observed).mean(axis=1) * len(voiced) / _FRAMES_PER_SOUND
        return int(np.argmax(fit - 0.5 * (_LOG_FACTORS / _LOG_FACTOR_DEVIATION) ** 2))


def _warp(factor: float) -> Floats:
    """The matrix that lowers a spectrum's frequencies by `factor`: (bins, bins)."""
    bins, top = np.arange(BINS), BINS - 1
    sources = np.interp(bins, [0, _KNEE * top / max(factor, 1), top], [0, _KNEE * top * min(factor, 1), top])
    warp: Floats = np.maximum(0, 1 - np.abs(bins[:, None] - sources)).astype(np.float32)
    return warp
