"""The training recipe: rebuilds the weights from the train parts of the corpora."""

import logging
import shutil
import tempfile
from collections.abc import Collection, Sequence
from pathlib import Path

import torch

from engine.accent.model import STARTER_FILE
from engine.acoustic.encoder import Encoder
from engine.downloads import ModelFolder
from engine.errors import SayableError
from engine.training.accent.step import train_accent
from engine.training.data.flat_start import AlignedUtterance, flat_start_align
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.synthetic_words import synthetic_utterances
from engine.training.data.utterances import FOLDS, FeatureCache, load_utterances
from engine.training.phones.step import train_phone_scorer, with_augmented_copies
from engine.training.reference.step import train_references
from engine.training.steps import TrainingStep
from engine.training.variants.step import train_variants
from engine.variants.model import VARIANTS_FILE
from engine.weights import SHIPPED_WEIGHTS, weight_files

logger = logging.getLogger(__name__)


def train(
    corpora: Path, output: Path, *, steps: Collection[TrainingStep], cache: Path, models: ModelFolder
) -> None:
    """Write the weights of `steps` into `output`, which is left as it was unless they all succeed.

    The other steps' weights are those already in `output`, or else the shipped ones.
    """
    folds = [cache / "folds" / str(fold) for fold in range(FOLDS)]
    if (
        TrainingStep.REFERENCES in steps
        and TrainingStep.PHONES not in steps
        and not all(fold.is_dir() for fold in folds)
    ):
        raise SayableError(
            f"The references step builds on the phones step, which has not been run in {cache}."
        )
    torch.set_num_threads(1)
    encoder = Encoder(models.encoder(), threads=1)
    features = FeatureCache(cache / "features", encoder)
    data = (
        _training_data(corpora, features, models)
        if {TrainingStep.PHONES, TrainingStep.REFERENCES} & {*steps}
        else []
    )
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=cache) as folder:
        weights = Path(folder)
        _copy_weights(SHIPPED_WEIGHTS, weights)
        _copy_weights(output, weights)
        if TrainingStep.PHONES in steps:
            train_phone_scorer(data, weights, folds=folds, models=models)
        if TrainingStep.REFERENCES in steps:
            voices = CachedVoices(models, cache / "voices")
            train_references(data, weights, folds=folds, encoder=encoder, features=features, voices=voices)
        if TrainingStep.VARIANTS in steps:
            train_variants(corpora, weights, models=models)
        if TrainingStep.ACCENT in steps:
            train_accent(corpora, weights, models=models, cache=cache)
        _copy_weights(weights, output)
    logger.info("The weights are in %s", output)


def _training_data(corpora: Path, features: FeatureCache, models: ModelFolder) -> Sequence[AlignedUtterance]:
    """The corpora's utterances, synthetic ones, and augmented copies of both, with phone boundaries."""
    utterances = list(load_utterances(corpora, features))
    logger.info("Speaking words with the synthetic voices")
    utterances += list(synthetic_utterances(utterances, features, models))
    clean = [
        (utterance, found)
        for utterance, found in zip(utterances, flat_start_align(utterances), strict=True)
        if found
    ]
    return with_augmented_copies(clean, features)


def _copy_weights(source: Path, target: Path) -> None:
    unversioned = (VARIANTS_FILE, STARTER_FILE, STARTER_FILE.with_name("LICENSE.md"))
    for name in (*(Path(path.name) for path in weight_files(source)), *unversioned):
        if (source / name).is_file():
            (target / name).parent.mkdir(exist_ok=True)
            shutil.copyfile(source / name, target / name)
