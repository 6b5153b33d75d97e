"""Corpus recordings as the phone scorer marks them, with their encoder frames cached on disk."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from engine.accent.features import AccentFeatures
from engine.accent.phone_space import PhoneSpace
from engine.acoustic.features import ProsodyFeatures, UtteranceFeatures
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
    """The times of `result` count from the take's first frame."""

    take: Utterance
    result: Assessment

    @property
    def speaker(self) -> str:
        return str(self.take.row.fields["speaker"])

    def trace(self, space: PhoneSpace) -> AccentFeatures:
        return accent_features_of(self.take, space).with_tokens(self.result, 0.0)


def encode_rows(corpus: str, rows: Iterable[Row], features: FeatureCache) -> Iterator[Utterance]:
    logger.info("Listening to %s", corpus)
    for row in rows:
        try:
            yield Utterance(corpus, 0, row, features.store(load_recording(row.audio).samples))
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", row.id, refusal)


def score_utterances(takes: Iterable[Utterance], scorer: PhoneScorer) -> Iterator[ScoredUtterance]:
    for take in takes:
        try:
            yield ScoredUtterance(take, score_utterance(take, scorer))
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", take.row.id, refusal)


def score_utterance(take: Utterance, scorer: PhoneScorer) -> Assessment:
    """Raises `Refusal`."""
    samples, script = take.samples(), take.script()
    hearing = UtteranceFeatures(samples, take.encoding(), ProsodyFeatures.of(samples))
    recording = Recording(samples, 0.0, len(samples) / SAMPLE_RATE)
    return build_result(scorer.judge(hearing, script), script, recording, hearing.voice, "")


def accent_features_of(take: Utterance, space: PhoneSpace) -> AccentFeatures:
    return AccentFeatures.of(take.samples(), take.encoding(), space)


def features_by_speaker(
    readings: Iterable[ScoredUtterance], space: PhoneSpace
) -> dict[str, list[AccentFeatures]]:
    traces: dict[str, list[AccentFeatures]] = {}
    for reading in readings:
        traces.setdefault(reading.speaker, []).append(reading.trace(space))
    return traces
