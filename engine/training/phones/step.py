"""The `phones` step of training.

The scorers must learn from the errors that a recogniser makes on unseen speakers. So two recognisers each
train on half of the speakers and give out-of-fold output for the other half. A third, which ships, trains on
all of them.
"""

import logging
import multiprocessing
import shutil
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import numpy as np
import torch

from engine.acoustic.encoder import Encoder
from engine.acoustic.recogniser import PhoneRecogniser
from engine.downloads import ModelFolder
from engine.scoring.phone.stress import STRESS_FILE
from engine.scoring.phone.text_match import CONFUSIONS_FILE, TEXT_MATCH_FILE
from engine.training.data.augmented_copies import augmented_copies
from engine.training.data.flat_start import AlignedUtterance
from engine.training.data.utterances import FOLDS, WORKERS, FeatureCache
from engine.training.phones.confusions import confusion_odds
from engine.training.phones.recogniser import train_recogniser
from engine.training.phones.scorer import train_scoring_model
from engine.training.phones.stress import train_stress
from engine.training.phones.text_match import train_matcher
from engine.training.phones.training_set import ScorerTrainingSet, build_training_set

_FOLD_EPOCHS, _FINAL_EPOCHS = 5, 6
_ENSEMBLE_SIZE = 6

logger = logging.getLogger(__name__)


def with_augmented_copies(
    clean: Sequence[AlignedUtterance], cache: FeatureCache
) -> Sequence[AlignedUtterance]:
    """`clean`, followed by the augmented copies of its utterances."""

    def copies(index: int) -> list[AlignedUtterance]:
        return list(augmented_copies(*clean[index], cache, np.random.default_rng(index)))

    logger.info("Making altered copies of %d recordings", len(clean))
    with ThreadPoolExecutor(WORKERS) as pool:
        return [*clean, *(copy for made in pool.map(copies, range(len(clean))) for copy in made)]


def train_phone_scorer(
    data: Sequence[AlignedUtterance], weights: Path, *, folds: Sequence[Path], models: ModelFolder
) -> None:
    """Write the weights into `weights`, and into `folds[k]` a phone scorer trained without fold k."""
    context, level = multiprocessing.get_context("spawn"), logger.getEffectiveLevel()
    # All three run at once: one after another, the longest would leave a core idle.
    with ProcessPoolExecutor(FOLDS + 1, context, _start_worker, (level,)) as pool:
        by_fold = [
            pool.submit(_out_of_fold_examples, data, fold, folder, models)
            for fold, folder in enumerate(folds)
        ]
        final = pool.submit(train_recogniser, data, weights, epochs=_FINAL_EPOCHS)
        training_set = sum((future.result() for future in by_fold), ScorerTrainingSet())
        logger.info("Training the scorers on %d readings", len(training_set.scoring))
        train_scorers(training_set, weights)
        for fold, folder in enumerate(folds):
            others = [example for example in training_set.scoring if example.utterance.fold != fold]
            train_scoring_model(others, folder, members=1)
            for name in (TEXT_MATCH_FILE, CONFUSIONS_FILE, STRESS_FILE):
                shutil.copyfile(weights / name, folder / name)
        final.result()


def train_scorers(training_set: ScorerTrainingSet, weights: Path) -> None:
    train_scoring_model(training_set.scoring, weights, members=_ENSEMBLE_SIZE)
    train_matcher(training_set.text_match, confusion_odds(training_set.confusions), weights)
    train_stress(training_set.stress, weights)


def _out_of_fold_examples(
    data: Sequence[AlignedUtterance], fold: int, folder: Path, models: ModelFolder
) -> ScorerTrainingSet:
    """Train a recogniser without `fold`, and build the scorers' examples from its output on that fold."""
    others = [pair for pair in data if pair[0].fold != fold]
    train_recogniser(others, folder, epochs=_FOLD_EPOCHS)
    utterances = [utterance for utterance, _ in data if utterance.fold == fold]
    logger.info("Listening to the %d recordings of fold %d", len(utterances), fold)
    encoder = Encoder(models.encoder(), threads=1)
    return build_training_set(utterances, PhoneRecogniser(folder), encoder, np.random.default_rng(fold))


def _start_worker(level: int) -> None:
    torch.set_num_threads(1)
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    logging.getLogger("engine").setLevel(level)
