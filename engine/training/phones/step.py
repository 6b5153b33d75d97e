"""The `phones` step of training.

The scorers must learn from the errors that a recogniser makes on strangers. So the multilingual recogniser
first trains without the learners and a third of the natives. Two English recognisers start from it, and each
adds half of those speakers and is run on the other half. What ships is the mean of the two, and the
multilingual one and its companion after they have also heard the natives that were held out.
"""

import logging
import shutil
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.acoustic.recogniser import (
    MULTILINGUAL_RECOGNISER_FILE,
    RECOGNISER_FILE,
    MultilingualRecogniser,
    PhoneRecogniser,
)
from engine.arrays import Floats, Frames
from engine.downloads import ModelFolder
from engine.scoring.phone.model import SCORING_MODEL_FILE
from engine.scoring.phone.stress import MULTILINGUAL_STRESS_FILE, STRESS_FILE
from engine.scoring.phone.substitutions import DETECTOR_FILE, MULTILINGUAL_DETECTOR_FILE
from engine.scoring.phone.text_match import (
    CONFUSIONS_FILE,
    MULTILINGUAL_TEXT_MATCH_FILE,
    TEXT_MATCH_FILE,
)
from engine.training.checkpoints import SEED, TrainingRun
from engine.training.data.flat_start import AlignedUtterance
from engine.training.data.utterances import FOLDS, SpeechKind, Utterance, store_large_layers
from engine.training.phones import recognisers
from engine.training.phones.confusions import confusion_odds, count_confusions
from engine.training.phones.detectors import train_added_sounds, train_detector
from engine.training.phones.natives import native_ratios
from engine.training.phones.recognisers import COMPANION_PLAN, MAIN_PLAN, MultilingualPlan, Parameters
from engine.training.phones.scorer import train_scoring_model
from engine.training.phones.stress import train_stress
from engine.training.phones.text_match import train_matcher
from engine.training.phones.thresholds import fit_thresholds, unit_statistics
from engine.training.phones.tones import train_tones
from engine.training.phones.training_set import ScorerTrainingSet, TrainingSetBuilder
from engine.training.steps import TrainingStep
from engine.weights import save_arrays

_ENSEMBLE_SIZE = 5
_REFUSAL_COSTS = (12, 5)
"""For the English text check and the multilingual one. Either then refuses under 2% of the learners."""
_STRESS_LANGUAGES = ("es", "it", "ca", "el", "ro", "eo", "ia", "pt")
"""Those with Spanish's kind of stress, and in which eSpeak NG places it reliably."""

logger = logging.getLogger(__name__)


def fold_folders(run: TrainingRun) -> list[Path]:
    """Number k holds a phone scorer whose English recogniser and rater never heard the learners of fold k."""
    return [run.folder / "folds" / str(fold) for fold in range(FOLDS)]


def train_phone_scorer(
    run: TrainingRun,
    english: Sequence[AlignedUtterance],
    others: Sequence[AlignedUtterance],
    models: ModelFolder,
    beside: Executor,
) -> None:
    """Write the phone scorer's weights into `run.weights`. `beside` runs what needs the large encoder."""
    stage, data, folds = partial(run.stage, TrainingStep.PHONES), [*english, *others], fold_folders(run)
    utterances, statistics = [each for each, _ in data], unit_statistics(data)
    encoded = beside.submit(
        stage, "large encoder", partial(store_large_layers, utterances, models.large_encoder())
    )
    companion = beside.submit(
        stage, "companion recogniser", partial(_first_recogniser, data, COMPANION_PLAN, folds)
    )
    first = stage("multilingual recogniser", lambda: _first_recogniser(data, MAIN_PLAN, folds))
    stage("English recognisers", lambda: _english_recognisers(english, first, folds, run.weights))
    encoded.result()
    from_others = beside.submit(
        stage,
        "multilingual examples",
        partial(_other_examples, utterances[len(english) :], folds[0], statistics),
    )
    starts = {"multilingual": (MAIN_PLAN, first), "companion": (COMPANION_PLAN, companion.result())}
    finals = [
        beside.submit(
            stage, f"final {name} recogniser", partial(_final_recogniser, data, *start, run.weights)
        )
        for name, start in starts.items()
    ]
    encoder = Encoder(models.encoder(), threads=1)
    english_set, from_english, confusions = stage(
        "English examples", lambda: _english_examples(utterances[: len(english)], folds, statistics, encoder)
    )
    stage("rater", lambda: train_scoring_model(english_set.scoring, run.weights, members=_ENSEMBLE_SIZE))
    other_set = from_english + from_others.result()
    stage("detectors", lambda: _train_detectors(english_set, other_set, run.weights, run.folder))
    stage(
        "text check, stress and tones",
        lambda: _train_the_rest(english_set, other_set, confusions, run.weights),
    )
    natives = stage(
        "natives' ratios",
        lambda: native_ratios(utterances, MultilingualRecogniser(folds[0]), [*map(PhoneRecogniser, folds)]),
    )
    stage(
        "thresholds",
        lambda: fit_thresholds(english_set, other_set, natives, statistics, run.weights, run.folder),
    )
    stage("final tones", lambda: train_tones(other_set.tones, run.weights))
    stage("fold scorers", lambda: _complete_folds(english_set, run.weights, folds))
    for each in finals:
        each.result()


def _first_recogniser(
    data: Sequence[AlignedUtterance], plan: MultilingualPlan, folds: Sequence[Path]
) -> Parameters:
    network = recognisers.train_multilingual([pair for pair in data if not pair[0].held_out], plan)
    for folder in folds:
        network.export(folder / plan.file)
    return network.state_dict()


def _final_recogniser(
    data: Sequence[AlignedUtterance], plan: MultilingualPlan, start: Parameters, weights: Path
) -> None:
    recognisers.train_multilingual(data, plan, start).export(weights / plan.file)


def _is_stranger(utterance: Utterance) -> bool:
    """Whether the first multilingual recogniser never heard this English speaker."""
    return utterance.held_out or utterance.is_learner


def _english_recognisers(
    english: Sequence[AlignedUtterance], multilingual: Parameters, folds: Sequence[Path], weights: Path
) -> None:
    examples = recognisers.english_examples(english, PhoneRecogniser(folds[0], MULTILINGUAL_RECOGNISER_FILE))
    members = []
    for fold, folder in enumerate(folds):
        known = [
            each for each in examples if not (_is_stranger(each.utterance) and each.utterance.fold == fold)
        ]
        network = recognisers.train_english(known, multilingual, seed=SEED + fold)
        network.export(folder / RECOGNISER_FILE)
        members.append(network.state_dict())
    recognisers.averaged(members).export(weights / RECOGNISER_FILE)


def _english_examples(
    utterances: Sequence[Utterance], folds: Sequence[Path], statistics: Frames, encoder: Encoder
) -> tuple[ScorerTrainingSet, ScorerTrainingSet, Floats]:
    """Examples for the English scorers and for the multilingual ones, and the English confusion odds."""
    builder = TrainingSetBuilder(utterances, MultilingualRecogniser(folds[0]), statistics)
    by_fold = [
        ([each for each in utterances if _is_stranger(each) and each.fold == fold], PhoneRecogniser(folder))
        for fold, folder in enumerate(folds)
    ]
    confusions = confusion_odds(np.sum([count_confusions(*each) for each in by_fold], axis=0))
    for strangers, recogniser in by_fold:
        logger.info("Scoring %d recordings of strangers", len(strangers))
        for utterance in strangers:
            builder.add_english(utterance, recogniser, confusions, encoder)
    return builder.english, builder.multilingual, confusions


def _other_examples(utterances: Sequence[Utterance], folder: Path, statistics: Frames) -> ScorerTrainingSet:
    builder = TrainingSetBuilder(utterances, MultilingualRecogniser(folder), statistics)
    for utterance in utterances:
        if utterance.kind != SpeechKind.SYNTHETIC:
            builder.add_other(utterance, has_stress=utterance.row.language in _STRESS_LANGUAGES)
    return builder.multilingual


def _train_detectors(
    english: ScorerTrainingSet, others: ScorerTrainingSet, weights: Path, members: Path
) -> None:
    train_detector(english.detection, weights / DETECTOR_FILE, members, is_english=True)
    # A learner's phone that the experts passed may still be far from a native's, so it is no example of one.
    natives = [each for each in others.detection if each.utterance.is_native]
    train_detector(natives, weights / MULTILINGUAL_DETECTOR_FILE, members, is_english=False)
    train_added_sounds(english.gaps + others.gaps, weights)


def _train_the_rest(
    english: ScorerTrainingSet, others: ScorerTrainingSet, confusions: Floats, weights: Path
) -> None:
    save_arrays(weights / CONFUSIONS_FILE, {"odds": confusions}, compress=False)
    train_matcher(english.text_match, weights / TEXT_MATCH_FILE, refusal_cost=_REFUSAL_COSTS[0])
    train_matcher(others.text_match, weights / MULTILINGUAL_TEXT_MATCH_FILE, refusal_cost=_REFUSAL_COSTS[1])
    train_stress(english.stress, weights / STRESS_FILE)
    train_stress(others.stress, weights / MULTILINGUAL_STRESS_FILE)
    train_tones([each for each in others.tones if not each.utterance.held_out], weights)


def _complete_folds(english: ScorerTrainingSet, weights: Path, folds: Sequence[Path]) -> None:
    for fold, folder in enumerate(folds):
        for path in weights.glob("*.*"):
            if path.name not in (RECOGNISER_FILE, MAIN_PLAN.file, COMPANION_PLAN.file, SCORING_MODEL_FILE):
                shutil.copyfile(path, folder / path.name)
        train_scoring_model(
            [each for each in english.scoring if each.utterance.fold != fold], folder, members=1
        )
