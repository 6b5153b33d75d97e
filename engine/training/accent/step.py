"""The `accent` step of training. It needs no PyTorch."""

import logging
from collections.abc import Sequence
from pathlib import Path

from engine.accent.analyser import SOUNDS_FILE, AccentAnalyser
from engine.accent.features import AccentFeatures
from engine.accent.fitting import train
from engine.accent.kinds import ClassifierKind
from engine.accent.model import STARTER_FILE
from engine.accent.phone_set import PhoneSet
from engine.accent.phone_set_extension import confident_confusions, extend_phone_set, relabel_near_phones
from engine.accent.phone_space import PhoneSpace
from engine.acoustic.encoder import Encoder
from engine.downloads import ModelFolder
from engine.scoring.phone.scorer import PhoneScorer
from engine.training.accent.archive import STARTER_ACCENTS, archive_rows, archive_speakers
from engine.training.accent.other_corpora import added_speakers, rows_by_speaker
from engine.training.accent.utterances import encode_rows, features_by_speaker, score_utterances
from engine.training.data.corpora import LEARNER_CORPUS, read_valid_rows
from engine.training.data.utterances import FeatureCache
from engine.weights import flatten_groups, save_arrays

STARTER_KIND = ClassifierKind.ENCODER

_CLIPS_PER_LEARNER = 10
"""Half of each learner's clips, which keeps every speaker and halves the time."""

logger = logging.getLogger(__name__)


def train_accent(corpora: Path, weights: Path, *, models: ModelFolder, cache: Path) -> None:
    """Write the starter phone set and the starter accent model into `weights`, which holds the phone scorer.

    The phone space is copied, never fitted: schools' stored features and accent models are expressed in it.
    """
    encoder, scorer, space = (
        Encoder(models.encoder(), threads=1),
        PhoneScorer(weights),
        AccentAnalyser().space,
    )
    features = FeatureCache(cache / "features", encoder)
    learners = learner_features(corpora, features, scorer, space)
    logger.info("Finding the learners' in-between phones")
    phone_set = starter_phone_set(learners, space)
    speakers = [
        *archive_speakers(archive_rows(corpora), features, scorer, space),
        *added_speakers(corpora, encoder, space),
    ]
    model, validation = train(speakers, [STARTER_KIND], STARTER_ACCENTS)[STARTER_KIND]
    logger.info("The starter model's balanced accuracy is %.0f%%", 100 * validation.balanced_accuracy)

    save_arrays(
        weights / SOUNDS_FILE, flatten_groups({"space": space.to_arrays(), "phones": phone_set.to_arrays()})
    )
    (weights / STARTER_FILE).parent.mkdir(exist_ok=True)
    (weights / STARTER_FILE).write_bytes(model.to_bytes())


def learner_features(
    corpora: Path, features: FeatureCache, scorer: PhoneScorer, space: PhoneSpace
) -> list[list[AccentFeatures]]:
    """For each learner of the train part, the scored clips on which the phone set is fitted."""
    speakers = rows_by_speaker(read_valid_rows(corpora, LEARNER_CORPUS, "train"))
    rows = [row for own in speakers for row in own[:_CLIPS_PER_LEARNER]]
    scored = score_utterances(encode_rows(LEARNER_CORPUS, rows, features), scorer)
    return list(features_by_speaker(scored, space).values())


def starter_phone_set(speakers: Sequence[Sequence[AccentFeatures]], space: PhoneSpace) -> PhoneSet:
    """The phone set extended with the confusions that these speakers reliably make."""
    relabelled = [
        [relabel_near_phones(features, space) for features in utterances] for utterances in speakers
    ]
    return extend_phone_set(relabelled, confident_confusions(relabelled))[0]
