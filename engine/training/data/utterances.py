"""Training utterances, with their samples and encoder frames cached on disk."""

import hashlib
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.acoustic.encoder import LAYERS, Encoder, Encoding
from engine.acoustic.features import ProsodyFeatures, UtteranceFeatures
from engine.arrays import Samples
from engine.audio.recording import load_recording
from engine.downloads.catalogue import ENCODER_FILE
from engine.errors import Refusal
from engine.manifest import Row
from engine.text.frontend import read_text
from engine.text.script import Script
from engine.training.data.corpora import LEARNER_CORPUS, TRAINING_CORPORA, read_valid_rows

FOLDS = 2
"""The number of speaker-disjoint folds for out-of-fold training."""
WORKERS = 2
"""Separate jobs on one thread each use two cores better than one job on two threads."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Utterance:
    """A corpus recording, or an augmented copy of one.

    `speaker` is an index from 0 within the corpus. `stem` is the path of its `FeatureCache` files, without a
    suffix.
    """

    corpus: str
    speaker: int
    row: Row
    stem: Path
    augmented: bool = False

    @property
    def is_learner(self) -> bool:
        """Whether `row.fields` holds expert ratings."""
        return self.corpus == LEARNER_CORPUS

    @property
    def is_native(self) -> bool:
        return bool(self.row.fields.get("l1", "english") == "english")

    @property
    def fold(self) -> int:
        return self.speaker % FOLDS

    def script(self) -> Script:
        return read_text(self.row.text, phones=self.row.phones)

    def samples(self) -> Samples:
        samples: Samples = np.load(self.stem.with_suffix(".sound.npy")).astype(np.float32)
        return samples

    def layer(self, number: int) -> NDArray[np.float16]:
        """The (frames, width) output of one encoder layer."""
        frames: NDArray[np.float16] = np.load(self.stem.with_suffix(f".layer{number}.npy"))
        return frames

    def encoding(self) -> Encoding:
        return {number: self.layer(number).astype(np.float32) for number in LAYERS}

    def features(self) -> UtteranceFeatures:
        samples = self.samples()
        return UtteranceFeatures(samples, self.encoding(), ProsodyFeatures.of(samples))


class FeatureCache:
    """A disk cache of samples and encoder frames, keyed by a hash of the encoder's name and the samples."""

    def __init__(self, folder: Path, encoder: Encoder) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        self._encoder = encoder

    def store(self, samples: Samples) -> Path:
        """Encode `samples` unless they are cached, and return the stem of their files."""
        stem = self._folder / hashlib.sha256(ENCODER_FILE.encode() + samples.tobytes()).hexdigest()[:24]
        samples_file = stem.with_suffix(".sound.npy")
        if not samples_file.exists():
            encoding = self._encoder.encode(samples)
            for number in LAYERS:
                np.save(stem.with_suffix(f".layer{number}.npy"), encoding[number].astype(np.float16))
            # The samples file marks the entry as complete, so it is written last and atomically.
            np.save(stem.with_suffix(".partial.npy"), samples.astype(np.float16))
            stem.with_suffix(".partial.npy").replace(samples_file)
        return stem


def load_utterances(corpora: Path, cache: FeatureCache) -> Iterator[Utterance]:
    """Every usable recording in the train parts of the corpora."""
    for corpus in TRAINING_CORPORA:
        rows = read_valid_rows(corpora, corpus, "train")
        speakers = sorted({row.fields["speaker"] for row in rows})
        logger.info("Encoding %d recordings of %s", len(rows), corpus)
        with ThreadPoolExecutor(WORKERS) as pool:
            for row, stem in zip(rows, pool.map(partial(_store, cache), rows), strict=True):
                if stem:
                    yield Utterance(corpus, speakers.index(row.fields["speaker"]), row, stem)


def _store(cache: FeatureCache, row: Row) -> Path | None:
    try:
        return cache.store(load_recording(row.audio).samples)
    except Refusal as refusal:
        logger.warning("Leaving out %s: %s", row.id, refusal)
        return None
