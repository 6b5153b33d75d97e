"""The `accent` step of training. It needs no PyTorch."""

import logging
from collections.abc import Sequence
from pathlib import Path

from engine.accent.analyser import SOUNDS_FILE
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
from engine.training.accent.space import fit_phone_space
from engine.training.accent.utterances import encode_rows, features_by_speaker, score_utterances
from engine.training.data.corpora import LEARNER_CORPUS, read_valid_rows
from engine.training.data.utterances import FeatureCache
from engine.weights import flatten_groups, save_arrays

STARTER_KIND = ClassifierKind.ENCODER

_NATIVE_CORPUS = "librispeech"
_LDA_STRIDE = 4
"""The LDA uses one recording in this many, which still gives most states a thousand frames."""

logger = logging.getLogger(__name__)


def train_accent(corpora: Path, weights: Path, *, models: ModelFolder, cache: Path) -> None:
    """Write the phone space, the starter phone set and the starter accent model into `weights`.

    It must already hold the phone scorer.
    """
    features, scorer = (
        FeatureCache(cache / "features", Encoder(models.encoder(), threads=1)),
        PhoneScorer(weights),
    )
    learners = list(
        score_utterances(
            encode_rows(LEARNER_CORPUS, read_valid_rows(corpora, LEARNER_CORPUS, "train"), features), scorer
        )
    )
    natives = score_utterances(
        encode_rows(
            _NATIVE_CORPUS, read_valid_rows(corpora, _NATIVE_CORPUS, "train")[::_LDA_STRIDE], features
        ),
        scorer,
    )
    space = fit_phone_space([*learners[::_LDA_STRIDE], *natives])

    logger.info("Finding the learners' in-between phones")
    phone_set = starter_phone_set(list(features_by_speaker(learners, space).values()), space)
    speakers = list(archive_speakers(archive_rows(corpora), features, scorer, space))
    model, validation = train(speakers, [STARTER_KIND], STARTER_ACCENTS)[STARTER_KIND]
    logger.info("The starter model's balanced accuracy is %.0f%%", 100 * validation.balanced_accuracy)

    save_arrays(
        weights / SOUNDS_FILE, flatten_groups({"space": space.to_arrays(), "phones": phone_set.to_arrays()})
    )
    (weights / STARTER_FILE).parent.mkdir(exist_ok=True)
    (weights / STARTER_FILE).write_bytes(model.to_bytes())


def starter_phone_set(speakers: Sequence[Sequence[AccentFeatures]], space: PhoneSpace) -> PhoneSet:
    """The phone set extended with the confusions that these speakers reliably make."""
    relabelled = [
        [relabel_near_phones(features, space) for features in utterances] for utterances in speakers
    ]
    return extend_phone_set(relabelled, confident_confusions(relabelled))[0]
