"""Gathers the spectra from which the word HMMs learn what any phone sounds like, on any scale."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from engine.acoustic.boundaries import SILENCE
from engine.arrays import Frames, Integers
from engine.audio.cepstra import MEL, normalised_power_spectrum
from engine.scoring.afcc_hmm.frontend import CepstralFrontend, power_from_decibels
from engine.scoring.afcc_hmm.vtln import VtlnNormaliser
from engine.training.data.flat_start import PhoneSegmentation
from engine.training.data.utterances import Utterance

_UTTERANCES = 200
_SPECTRA_PER_PHONE = 48


def phone_spectra(
    transcribed: Sequence[tuple[Utterance, PhoneSegmentation]], rng: Generator
) -> NDArray[np.int8]:
    """Single frames of natives in dB, (phones and silence, samples, bins), at one vocal tract length."""
    readers = [(take, said) for take, said in transcribed if take.is_native and len(said.words) > 1]
    chosen = [readers[index] for index in rng.permutation(len(readers))[:_UTTERANCES]]
    codes = np.concatenate([said.frame_values(said.words, SILENCE) for _, said in chosen])
    as_spoken = _sample_spectra(
        np.concatenate([normalised_power_spectrum(take.samples()) for take, _ in chosen]), codes, rng
    )
    tract = VtlnNormaliser(CepstralFrontend.of(MEL, power_from_decibels(as_spoken)))
    return _sample_spectra(np.concatenate([tract.power(take.samples()) for take, _ in chosen]), codes, rng)


def _sample_spectra(power: Frames, codes: Integers, rng: Generator) -> NDArray[np.int8]:
    rows = [rng.choice(np.flatnonzero(codes == code), _SPECTRA_PER_PHONE) for code in np.unique(codes)]
    decibels: NDArray[np.int8] = np.rint(10 * np.log10(power[np.array(rows)])).astype(np.int8)
    return decibels
