"""The Speech Accent Archive, cut into clips as short as those that learners record."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from engine.accent.fitting import AccentSpeaker
from engine.accent.phone_space import PhoneSpace
from engine.audio.decode import decode
from engine.audio.recording import recording_from
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal
from engine.manifest import Row
from engine.result import Seconds
from engine.scoring.phone.scorer import PhoneScorer
from engine.training.accent.utterances import accent_features_of, score_utterance
from engine.training.data.corpora import read_valid_rows
from engine.training.data.utterances import FeatureCache, Utterance

ARCHIVE = "accent-archive"
STARTER_ACCENTS = ("amharic", "arabic", "bengali", "bulgarian", "cantonese", "dutch", "english", "mandarin")
"""Spanish and French are left out: all their speakers are men who read fast, which a class would learn."""
HALVES = (slice(0, 2), slice(2, 4))
"""The clips of either half of the paragraph."""

_FIRST_WORDS = (14, 34, 49)
"""The words that begin a clip: "Six spoons", "We also need" and "She can scoop"."""

logger = logging.getLogger(__name__)


def archive_rows(corpora: Path) -> list[Row]:
    """The archive's rows without non-US natives, who fit neither the English class nor a foreign one."""
    rows = read_valid_rows(corpora, ARCHIVE, "eval")
    return [row for row in rows if row.fields["l1"] != "english" or row.fields["country"] == "usa"]


def archive_speakers(
    rows: Sequence[Row], features: FeatureCache, scorer: PhoneScorer, space: PhoneSpace
) -> dict[AccentSpeaker, Row]:
    """Each speaker's accent features, mapped to their row. Refused recordings are left out."""
    logger.info("Listening to %s", ARCHIVE)
    speakers = {}
    for row in rows:
        try:
            clips = [
                (utterance.row.text, accent_features_of(utterance, space))
                for utterance in paragraph_clips(row, features, scorer)
            ]
        except Refusal as refusal:
            logger.warning("Leaving out %s: %s", row.id, refusal)
        else:
            speakers[AccentSpeaker(row.fields["l1"], clips)] = row
    return speakers


def paragraph_clips(row: Row, features: FeatureCache, scorer: PhoneScorer) -> Iterator[Utterance]:
    """Cut a reading of the paragraph into four clips. Raises `Refusal`.

    Each is encoded alone, so that no context leaks between the training half and the test half.
    """
    samples = decode(row.audio)
    times = [(start, end) for _, start, end in row.fields.get("word_times") or ()]
    if len(times) != len(row.text.split()):
        recording = recording_from(samples)
        samples, whole = recording.samples, Utterance(ARCHIVE, 0, row, features.store(recording.samples))
        times = [(word.start, word.end) for word in score_utterance(whole, scorer).words]
    edges = [0, *(round(_cut_time(times, word) * SAMPLE_RATE) for word in _FIRST_WORDS), len(samples)]
    for (first, last), (start, end) in zip(pairwise((0, *_FIRST_WORDS, None)), pairwise(edges), strict=True):
        stem = features.store(recording_from(samples[start:end]).samples)
        yield Utterance(ARCHIVE, 0, replace(row, text=" ".join(row.text.split()[first:last])), stem)


def _cut_time(times: Sequence[tuple[Seconds, Seconds]], word: int) -> Seconds:
    """The midpoint of the gap before `word`."""
    return (times[word - 1][1] + times[word][0]) / 2
