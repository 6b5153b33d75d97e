"""The training recipe: rebuilds the weights from the train parts of the corpora."""

import logging
import shutil
from collections.abc import Collection
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from engine.acoustic.encoder import Encoder
from engine.downloads import ModelFolder
from engine.errors import SayableError
from engine.training.accent.step import train_accent
from engine.training.checkpoints import RECORD_FILE, TrainingRun
from engine.training.data.preparation import english_speech, other_speech
from engine.training.data.synthesis_cache import CachedVoices
from engine.training.data.utterances import FeatureCache
from engine.training.phones.step import fold_folders, train_phone_scorer
from engine.training.reference.step import train_references
from engine.training.second_core import second_core
from engine.training.steps import TrainingStep
from engine.training.variants.step import train_variants
from engine.weights import SHIPPED_WEIGHTS

logger = logging.getLogger(__name__)


def train(
    corpora: Path, output: Path, *, steps: Collection[TrainingStep], cache: Path, models: ModelFolder
) -> None:
    """Write the weights of `steps` into `output`, which is left as it was unless they all succeed.

    The other steps' weights are those already in `output`, or else the shipped ones. After an interruption,
    the same command goes on from the last stage that it finished.
    """
    run = TrainingRun(cache, corpora)
    if (
        TrainingStep.REFERENCES in steps
        and TrainingStep.PHONES not in steps
        and not run.has_run(TrainingStep.PHONES)
    ):
        raise SayableError(
            f"The references step builds on the phones step, which has not been run in {cache}."
        )
    run.begin(steps)
    for source in (output, SHIPPED_WEIGHTS):
        _copy_weights(source, run.weights, replacing=False)
    with second_core() as beside:
        _run_steps(run, steps, corpora, cache, models, beside)
    run.finish(steps)
    _copy_weights(run.weights, output, replacing=True)
    logger.info("The weights are in %s", output)


def _run_steps(
    run: TrainingRun,
    steps: Collection[TrainingStep],
    corpora: Path,
    cache: Path,
    models: ModelFolder,
    beside: Executor,
) -> None:
    encoder, features = Encoder(models.encoder(), threads=1), cache / "features"
    phones = partial(run.stage, TrainingStep.PHONES)
    if TrainingStep.PHONES in steps:
        others = beside.submit(phones, "other speech", partial(other_speech, corpora, features, models))
    if {TrainingStep.PHONES, TrainingStep.REFERENCES} & {*steps}:
        english = phones("English speech", partial(english_speech, corpora, features, models))
    if TrainingStep.PHONES in steps:
        train_phone_scorer(run, english, others.result(), models, beside)
    small_steps = {
        TrainingStep.VARIANTS: partial(train_variants, corpora, run.weights, models=models),
        TrainingStep.ACCENT: partial(train_accent, corpora, run.weights, models=models, cache=cache),
    }
    running = [
        beside.submit(run.stage, step, step.value, small_steps[step]) for step in small_steps if step in steps
    ]
    if TrainingStep.REFERENCES in steps:
        references = partial(
            train_references,
            english,
            run.weights,
            folds=fold_folders(run),
            encoder=encoder,
            features=FeatureCache(features, encoder),
            voices=CachedVoices(models, cache / "voices"),
        )
        run.stage(TrainingStep.REFERENCES, TrainingStep.REFERENCES.value, references)
    for each in running:
        each.result()


def _copy_weights(source: Path, target: Path, *, replacing: bool) -> None:
    """With the record of their training, and the accent model's licence."""
    for path in source.rglob("*"):
        copy = target / path.relative_to(source)
        is_wanted = path.suffix in (".onnx", ".npz") or path.name in (RECORD_FILE, "LICENSE.md")
        if is_wanted and (replacing or not copy.exists()):
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, copy)
