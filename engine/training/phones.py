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
from engine.acoustic.recogniser import Recogniser
from engine.downloads import ModelFolder
from engine.scoring.stress import STRESS_FILE
from engine.scoring.text_match import CONFUSIONS_FILE, TEXT_MATCH_FILE
from engine.training.confusions import confusion_odds
from engine.training.copies import altered_copies
from engine.training.material import Material, gather
from engine.training.recogniser import train_recogniser
from engine.training.scorer import train_marker
from engine.training.stress import train_stress
from engine.training.takes import WORKERS, FeatureCache, Take
from engine.training.text_match import train_matcher
from engine.training.transcripts import Transcript

Transcribed: TypeAlias = Sequence[tuple[Take, Transcript]]

FOLDS = 2
_FOLD_EPOCHS, _WHOLE_EPOCHS = 5, 6
_ENSEMBLE = 6

logger = logging.getLogger(__name__)


def with_copies(clean: Transcribed, cache: FeatureCache) -> Transcribed:
    def copies(index: int) -> list[tuple[Take, Transcript]]:
        return list(altered_copies(*clean[index], cache, np.random.default_rng(index)))

    logger.info("Making altered copies of %d recordings", len(clean))
    with ThreadPoolExecutor(WORKERS) as pool:
        return [*clean, *(copy for made in pool.map(copies, range(len(clean))) for copy in made)]


def train_phone_scorer(
    data: Transcribed, weights: Path, *, folds: Sequence[Path], models: ModelFolder
) -> None:
    """Write the weights into `weights`, and into `folds[k]` a phone scorer that never heard fold k."""
    context, level = multiprocessing.get_context("spawn"), logger.getEffectiveLevel()
    # All three run at once: one after another, the longest would leave a core idle.
    with ProcessPoolExecutor(FOLDS + 1, context, _start_worker, (level,)) as pool:
        halves = [pool.submit(_held_out, data, fold, folder, models) for fold, folder in enumerate(folds)]
        whole = pool.submit(train_recogniser, data, weights, epochs=_WHOLE_EPOCHS)
        material = sum((half.result() for half in halves), Material())
        logger.info("Training the scorers on %d readings", len(material.marks))
        train_scorers(material, weights)
        for fold, folder in enumerate(folds):
            others = [example for example in material.marks if example.take.speaker % FOLDS != fold]
            train_marker(others, folder, members=1)
            for name in (TEXT_MATCH_FILE, CONFUSIONS_FILE, STRESS_FILE):
                shutil.copyfile(weights / name, folder / name)
        whole.result()


def train_scorers(material: Material, weights: Path) -> None:
    train_marker(material.marks, weights, members=_ENSEMBLE)
    train_matcher(material.matches, confusion_odds(material.confusions), weights)
    train_stress(material.stresses, weights)


def _held_out(data: Transcribed, fold: int, folder: Path, models: ModelFolder) -> Material:
    others = [pair for pair in data if pair[0].speaker % FOLDS != fold]
    train_recogniser(others, folder, epochs=_FOLD_EPOCHS)
    takes = [take for take, _ in data if take.speaker % FOLDS == fold]
    logger.info("Listening to the %d recordings of fold %d", len(takes), fold)
    encoder = Encoder(models.encoder(), threads=1)
    return gather(takes, Recogniser(folder), encoder, np.random.default_rng(fold))


def _start_worker(level: int) -> None:
    torch.set_num_threads(1)
    logging.basicConfig(level=logging.WARNING, format="%(message)s")
    logging.getLogger("engine").setLevel(level)
