"""Makes `pca.npz` and `afcc_hmm.npz`."""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.audio.cepstra import MEL
from engine.scoring.afcc_hmm.check import AFCC_HMM_FILE
from engine.scoring.afcc_hmm.frontend import CepstralFrontend, power_from_decibels
from engine.scoring.afcc_hmm.vtln import VtlnNormaliser
from engine.scoring.pca.check import PCA_FILE
from engine.training.data.flat_start import PhoneSegmentation
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import Utterance
from engine.training.word_checks.items import CalibrationItemBuilder, plan_items
from engine.training.word_checks.priors import PriorSample, fit_priors, hmm_samples, pca_samples
from engine.training.word_checks.projection import fit_projection
from engine.training.word_checks.spectra import phone_spectra

logger = logging.getLogger(__name__)


def train_word_checks(
    transcribed: Sequence[tuple[Utterance, PhoneSegmentation]],
    weights: Path,
    *,
    encoder: Encoder,
    voices: CachedVoices,
) -> None:
    """`weights` already holds the phone scorer and the DTW comparer, which time the examples."""
    rng = np.random.default_rng(0)
    clean = [(take, transcript) for take, transcript in transcribed if not take.altered]
    logger.info("Finding the word checks' features")
    projection, decibels = fit_projection(transcribed, rng), phone_spectra(clean, rng)
    ear = CepstralFrontend.of(MEL, power_from_decibels(decibels))
    tract = VtlnNormaliser(ear)

    plans = plan_items([take for take, _ in clean], voices, rng)
    logger.info("Calibrating the word checks on %d lessons", len(plans))
    observations: list[PriorSample] = []
    for lesson in CalibrationItemBuilder(weights, encoder, voices).lessons(plans, rng):
        observations += [*pca_samples(lesson, projection), *hmm_samples(lesson, ear, tract)]
    priors = {measure: prior.to_array() for measure, prior in fit_priors(observations).items()}

    arrays: dict[str, Any] = {name: matrix.astype(np.float16) for name, matrix in asdict(projection).items()}
    np.savez_compressed(weights / AFCC_HMM_FILE, decibels=decibels, prior=priors.pop("phone"))
    arrays.update(priors)
    np.savez_compressed(weights / PCA_FILE, **arrays)
