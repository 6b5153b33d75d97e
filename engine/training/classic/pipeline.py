"""Makes `pca.npz` and `afcc_hmm.npz`."""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.audio.cepstra import MEL
from engine.scoring.afcc_hmm.check import WEIGHTS_FILE as HMM_FILE
from engine.scoring.afcc_hmm.ear import Ear, spectra_from
from engine.scoring.afcc_hmm.tract import TractNormaliser
from engine.scoring.pca.check import WEIGHTS_FILE as PCA_FILE
from engine.training.classic.lessons import School, plan_lessons
from engine.training.classic.priors import Observation, fit_priors, hmm_observations, pca_observations
from engine.training.classic.projection import fit_projection
from engine.training.classic.spectra import phone_spectra
from engine.training.reference.spoken import CachedVoices
from engine.training.takes import Take
from engine.training.transcripts import Transcript

logger = logging.getLogger(__name__)


def train_word_checks(
    transcribed: Sequence[tuple[Take, Transcript]], weights: Path, *, encoder: Encoder, voices: CachedVoices
) -> None:
    """`weights` already holds the phone scorer and the DTW comparer, which time the examples."""
    rng = np.random.default_rng(0)
    clean = [(take, transcript) for take, transcript in transcribed if not take.altered]
    logger.info("Finding the word checks' features")
    projection, decibels = fit_projection(transcribed, rng), phone_spectra(clean, rng)
    ear = Ear.of(MEL, spectra_from(decibels))
    tract = TractNormaliser(ear)

    plans = plan_lessons([take for take, _ in clean], voices, rng)
    logger.info("Calibrating the word checks on %d lessons", len(plans))
    observations: list[Observation] = []
    for lesson in School(weights, encoder, voices).lessons(plans, rng):
        observations += [*pca_observations(lesson, projection), *hmm_observations(lesson, ear, tract)]
    priors = {measure: prior.to_array() for measure, prior in fit_priors(observations).items()}

    arrays: dict[str, Any] = {name: matrix.astype(np.float16) for name, matrix in asdict(projection).items()}
    np.savez_compressed(weights / HMM_FILE, decibels=decibels, prior=priors.pop("phone"))
    arrays.update(priors)
    np.savez_compressed(weights / PCA_FILE, **arrays)
