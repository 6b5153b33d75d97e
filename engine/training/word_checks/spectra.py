"""Samples phone spectra, from which the word HMMs estimate phone models on any frequency scale."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.acoustic.boundaries import SILENCE
from engine.arrays import Frames, Integers
from engine.audio.cepstra import MEL, normalised_power_spectrum
from engine.scoring.afcc_hmm.frontend import CepstralFrontend, power_from_decibels
from engine.scoring.afcc_hmm.vtln import VtlnNormaliser
from engine.training.data.flat_start import AlignedUtterance

_UTTERANCES = 200
_SPECTRA_PER_PHONE = 48


def phone_spectra(aligned: Sequence[AlignedUtterance], rng: Generator) -> NDArray[np.int8]:
    """Native power spectra after VTLN, in dB, shaped (phones and silence, samples, bins)."""
    readers = [
        (utterance, segmentation)
        for utterance, segmentation in aligned
        if utterance.is_native and len(segmentation.words) > 1
    ]
    chosen = [readers[index] for index in rng.permutation(len(readers))[:_UTTERANCES]]
    codes = np.concatenate(
        [segmentation.frame_values(segmentation.words, SILENCE) for _, segmentation in chosen]
    )
    unnormalised = _sample_spectra(
        np.concatenate([normalised_power_spectrum(utterance.samples()) for utterance, _ in chosen]),
        codes,
        rng,
    )
    vtln = VtlnNormaliser(CepstralFrontend.of(MEL, power_from_decibels(unnormalised)))
    return _sample_spectra(
        np.concatenate([vtln.power(utterance.samples()) for utterance, _ in chosen]), codes, rng
    )


def _sample_spectra(power: Frames, codes: Integers, rng: Generator) -> NDArray[np.int8]:
    rows = [rng.choice(np.flatnonzero(codes == code), _SPECTRA_PER_PHONE) for code in np.unique(codes)]
    decibels: NDArray[np.int8] = np.rint(10 * np.log10(power[np.array(rows)])).astype(np.int8)
    return decibels
