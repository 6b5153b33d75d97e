"""Trains the word checks, and writes `pca.npz`, `afcc_hmm.npz` and `likeness.npz`."""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.audio.cepstra import MEL
from engine.scoring.afcc_hmm.check import AFCC_HMM_FILE, tandem_features
from engine.scoring.afcc_hmm.frontend import CepstralFrontend, power_from_decibels
from engine.scoring.afcc_hmm.vtln import VtlnNormaliser
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.fusion.likeness import LikenessScale
from engine.scoring.fusion.scorer import load_checks
from engine.scoring.pca.check import PCA_FILE
from engine.training.data.flat_start import AlignedUtterance
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.word_checks.items import CalibrationItemBuilder, plan_items
from engine.training.word_checks.natives import hmm_score_scale, likeness_measures
from engine.training.word_checks.priors import PriorSample, fit_priors, hmm_samples, pca_samples
from engine.training.word_checks.projection import fit_projection
from engine.training.word_checks.spectra import phone_spectra
from engine.weights import save_arrays

logger = logging.getLogger(__name__)


def train_word_checks(
    aligned: Sequence[AlignedUtterance],
    weights: Path,
    *,
    encoder: Encoder,
    voices: CachedVoices,
) -> None:
    """Write the three files into `weights`, whose phone scorer and DTW scorer segment the examples."""
    rng = np.random.default_rng(0)
    clean = [(utterance, segmentation) for utterance, segmentation in aligned if not utterance.augmented]
    logger.info("Finding the word checks' features")
    projection, decibels = fit_projection(aligned, rng), phone_spectra(clean, rng)
    frontend = CepstralFrontend.of(MEL, power_from_decibels(decibels))
    extract = partial(tandem_features, vtln=VtlnNormaliser(frontend), projection=projection)

    plans = plan_items([utterance for utterance, _ in clean], voices, rng)
    logger.info("Calibrating the word checks on %d lessons", len(plans))
    samples: list[PriorSample] = []
    native_items = []
    for item in CalibrationItemBuilder(weights, encoder, voices).build(plans, rng):
        samples += [*pca_samples(item, projection), *hmm_samples(item, frontend, extract)]
        if not any(attempt.utterance.is_learner for attempt in item.attempts):
            native_items.append(item)
    priors = {measure: prior.to_array() for measure, prior in fit_priors(samples).items()}

    arrays: dict[str, Any] = {name: matrix.astype(np.float16) for name, matrix in asdict(projection).items()}
    hmm = {"decibels": decibels, "prior": priors.pop("phone")}
    save_arrays(weights / PCA_FILE, arrays | priors)

    logger.info("Calibrating likeness on %d lessons read by natives", len(native_items))
    # Departures do not depend on the score scale, so any will do while they are measured.
    save_arrays(weights / AFCC_HMM_FILE, hmm | {"score_scale": np.ones(2, np.float32)})
    natives = list(likeness_measures(native_items, DtwScorer.load(weights), load_checks(weights)))
    save_arrays(weights / AFCC_HMM_FILE, hmm | {"score_scale": hmm_score_scale(natives)})
    LikenessScale.fit(natives).save(weights)
