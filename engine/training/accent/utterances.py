"""Corpus utterances with the phone scorer's results, and their accent features."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from engine.accent.features import AccentFeatures
from engine.accent.phone_space import PhoneSpace
from engine.audio.recording import Recording, load_recording
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.manifest import Row
from engine.report import build_result
from engine.result import Assessment
from engine.scoring.phone.scorer import PhoneScorer
from engine.training.data.utterances import FeatureCache, Utterance

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class ScoredUtterance:
    """An utterance and its assessment, whose times count from the utterance's first frame."""

    utterance: Utterance
    result: Assessment

    @property
    def speaker(self) -> str:
        return str(self.utterance.row.fields["speaker"])

    def accent_features(self, space: PhoneSpace) -> AccentFeatures:
        """The utterance's accent features, with its aligned phones."""
        return accent_features_of(self.utterance, space).with_tokens(self.result, 0.0)


def encode_rows(corpus: str, rows: Iterable[Row], features: FeatureCache) -> Iterator[Utterance]:
    """Encode and cache each row's audio. Refused recordings are left out."""
    logger.info("Listening to %s", corpus)
    for row in rows:
        try:
            yield Utterance(corpus, 0, row, features.store(load_recording(row.audio).samples))
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", row.id, refusal)


def score_utterances(utterances: Iterable[Utterance], scorer: PhoneScorer) -> Iterator[ScoredUtterance]:
    for utterance in utterances:
        try:
            yield ScoredUtterance(utterance, score_utterance(utterance, scorer))
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", utterance.row.id, refusal)


def score_utterance(utterance: Utterance, scorer: PhoneScorer) -> Assessment:
    """Assess an utterance with the phone scorer alone. Raises `Refusal`."""
    features, script = utterance.features(), utterance.script()
    recording = Recording(features.samples, 0.0, len(features.samples) / SAMPLE_RATE)
    return build_result(scorer.score(features, script), script, recording, features.prosody, "")


def accent_features_of(utterance: Utterance, space: PhoneSpace) -> AccentFeatures:
    return AccentFeatures.of(utterance.samples(), utterance.encoding(), space)


def features_by_speaker(
    scored: Iterable[ScoredUtterance], space: PhoneSpace
) -> dict[str, list[AccentFeatures]]:
    by_speaker: dict[str, list[AccentFeatures]] = {}
    for each in scored:
        by_speaker.setdefault(each.speaker, []).append(each.accent_features(space))
    return by_speaker
