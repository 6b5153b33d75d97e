"""The recipe for the weights that score English from its text.

The scorers must learn from the mistakes that a recogniser makes on strangers. So two recognisers each train
on half of the speakers and listen to the other half, and a third, which ships, trains on all of them.
"""

import logging
import multiprocessing
import shutil
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path
from typing import TypeAlias

import numpy as np
import torch

from engine.acoustic.encoder import Encoder
from engine.acoustic.recogniser import PhoneRecogniser
from engine.downloads import ModelFolder
from engine.scoring.phone.stress import STRESS_FILE
from engine.scoring.phone.text_match import CONFUSIONS_FILE, TEXT_MATCH_FILE
from engine.training.data.augmented_copies import augmented_copies
from engine.training.data.flat_start import PhoneSegmentation
from engine.training.data.utterances import WORKERS, FeatureCache, Utterance
from engine.training.phones.confusions import confusion_odds
from engine.training.phones.recogniser import train_recogniser
from engine.training.phones.scorer import train_scoring_model
from engine.training.phones.stress import train_stress
from engine.training.phones.text_match import train_matcher
from engine.training.phones.training_set import ScorerTrainingSet, build_training_set

AlignedCorpus: TypeAlias = Sequence[tuple[Utterance, PhoneSegmentation]]

FOLDS = 2
_FOLD_EPOCHS, _FINAL_EPOCHS = 5, 6
_ENSEMBLE_SIZE = 6

logger = logging.getLogger(__name__)


def with_augmented_copies(clean: AlignedCorpus, cache: FeatureCache) -> AlignedCorpus:
    def copies(index: int) -> list[tuple[Utterance, PhoneSegmentation]]:
        return list(augmented_copies(*clean[index], cache, np.random.default_rng(index)))

    logger.info("Making altered copies of %d recordings", len(clean))
    with ThreadPoolExecutor(WORKERS) as pool:
        return [*clean, *(copy for made in pool.map(copies, range(len(clean))) for copy in made)]


def train_phone_scorer(
    data: AlignedCorpus, weights: Path, *, folds: Sequence[Path], models: ModelFolder
) -> None:
    """Write the weights into `weights`, and into `folds[k]` a phone scorer that never heard fold k."""
    context, level = multiprocessing.get_context("spawn"), logger.getEffectiveLevel()
    # All three run at once: one after another, the longest would leave a core idle.
    with ProcessPoolExecutor(FOLDS + 1, context, _start_worker, (level,)) as pool:
        halves = [
            pool.submit(_out_of_fold_examples, data, fold, folder, models)
            for fold, folder in enumerate(folds)
        ]
        whole = pool.submit(train_recogniser, data, weights, epochs=_FINAL_EPOCHS)
        material = sum((half.result() for half in halves), ScorerTrainingSet())
        logger.info("Training the scorers on %d readings", len(material.marks))
        train_scorers(material, weights)
        for fold, folder in enumerate(folds):
            others = [example for example in material.marks if example.take.speaker % FOLDS != fold]
            train_scoring_model(others, folder, members=1)
            for name in (TEXT_MATCH_FILE, CONFUSIONS_FILE, STRESS_FILE):
                shutil.copyfile(weights / name, folder / name)
        whole.result()


def train_scorers(material: ScorerTrainingSet, weights: Path) -> None:
    train_scoring_model(material.marks, weights, members=_ENSEMBLE_SIZE)
    train_matcher(material.matches, confusion_odds(material.confusions), weights)
    train_stress(material.stresses, weights)


def _out_of_fold_examples(
    data: AlignedCorpus, fold: int, folder: Path, models: ModelFolder
) -> ScorerTrainingSet:
    others = [pair for pair in data if pair[0].speaker % FOLDS != fold]
    train_recogniser(others, folder, epochs=_FOLD_EPOCHS)
    takes = [take for take, _ in data if take.speaker % FOLDS == fold]
    logger.info("Listening to the %d recordings of fold %d", len(takes), fold)
    encoder = Encoder(models.encoder(), threads=1)
    return build_training_set(takes, PhoneRecogniser(folder), encoder, np.random.default_rng(fold))


def _start_worker(level: int) -> None:
    torch.set_num_threads(1)
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    logging.getLogger("engine").setLevel(level)
