"""Corpus recordings as the phone scorer marks them, with their encoder frames cached on disk."""

import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.accent.space import PhoneSpace
from engine.accent.trace import Trace
from engine.acoustic.hearing import Hearing, Voice
from engine.audio.clock import SAMPLE_RATE
from engine.audio.recording import Recording, load_recording
from engine.errors import Refusal, SayableError
from engine.manifest import Row, read_manifest
from engine.result import Assessment
from engine.scoring.phones import PhoneScorer
from engine.scoring.report import report
from engine.training.takes import FeatureCache, Take

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reading:
    """The times of `result` count from the take's first frame."""

    take: Take
    result: Assessment

    @property
    def speaker(self) -> str:
        return str(self.take.row.fields["speaker"])

    def trace(self, space: PhoneSpace) -> Trace:
        return trace_of(self.take, space).with_tokens(self.result, 0.0)


def rows_of(corpora: Path, corpus: str, part: str) -> list[Row]:
    rows = list(read_manifest(corpora / corpus / f"{part}.jsonl"))
    if faulty := next((row for row in rows if row.fault), None):
        raise SayableError(f"{corpus}: {faulty.fault}")
    return rows


def takes_of(corpus: str, rows: Iterable[Row], features: FeatureCache) -> Iterator[Take]:
    logger.info("Listening to %s", corpus)
    for row in rows:
        try:
            yield Take(corpus, 0, row, features.store(load_recording(row.audio).samples))
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", row.id, refusal)


def readings_of(takes: Iterable[Take], scorer: PhoneScorer) -> Iterator[Reading]:
    for take in takes:
        try:
            yield Reading(take, marked(take, scorer))
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", take.row.id, refusal)


def marked(take: Take, scorer: PhoneScorer) -> Assessment:
    """Raises `Refusal`."""
    samples, script = take.samples(), take.script()
    hearing = Hearing(samples, take.encoding(), Voice.of(samples))
    recording = Recording(samples, 0.0, len(samples) / SAMPLE_RATE)
    return report(scorer.judge(hearing, script), script, recording, hearing.voice, "")


def trace_of(take: Take, space: PhoneSpace) -> Trace:
    return Trace.of(take.samples(), take.encoding(), space)


def by_speaker(readings: Iterable[Reading], space: PhoneSpace) -> dict[str, list[Trace]]:
    traces: dict[str, list[Trace]] = {}
    for reading in readings:
        traces.setdefault(reading.speaker, []).append(reading.trace(space))
    return traces
