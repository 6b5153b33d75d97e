"""Training utterances, with their samples and encoder frames cached on disk."""

import hashlib
import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.acoustic.encoder import LARGE_LAYERS, LAYERS, Encoder, Encoding
from engine.acoustic.features import ProsodyFeatures, UtteranceFeatures
from engine.acoustic.inventory import PhoneInventory
from engine.arrays import Samples
from engine.audio.recording import load_recording
from engine.downloads.catalogue import ENCODER_FILE
from engine.errors import Refusal
from engine.manifest import Row
from engine.text.frontend import read_text
from engine.text.script import Script
from engine.training.data.corpora import read_valid_rows, seeded_subset
from engine.training.data.labels import label_inventory, label_language, labelled_script

FOLDS = 2
"""The number of speaker-disjoint folds for out-of-fold training."""
WORKERS = 2
"""Separate jobs on one thread each use two cores better than one job on two threads."""
_HELD_OUT_EVERY = 3
_LARGEST_HELD_OUT_SHARE = 0.2
"""A speaker with more of a corpus's recordings in one language is needed for training."""
_LONGEST_WORD_SECONDS = 2.0
"""A corpus whose median recording is shorter holds isolated words."""
_ENGLISH_FOR_OTHERS = 36 / 256
"""The share of the English recordings that the other languages' scorers learn from."""
_NATIVE_ACCENTS = ("usa", "canada", "england", "australia")

logger = logging.getLogger(__name__)


class SpeechKind(Enum):
    SENTENCES = auto()
    WORDS = auto()
    SYNTHETIC = auto()


@dataclass(frozen=True)
class Utterance:
    """A corpus recording, or an augmented copy of one.

    `speaker` is an index from 0 within the corpus. `stem` is the path of its `FeatureCache` files, without a
    suffix. `transcript` is the text in the phones of `inventory`. A `held_out` native is kept from the first
    multilingual recogniser, so that thresholds can be set on strangers.
    """

    corpus: str
    speaker: int
    row: Row
    stem: Path
    augmented: bool = False
    kind: SpeechKind = SpeechKind.SENTENCES
    held_out: bool = False
    transcript: Script | None = None

    @property
    def is_learner(self) -> bool:
        """Whether `row.fields` holds expert ratings."""
        return bool(self.row.fields.get("scores"))

    @property
    def is_native(self) -> bool:
        """Speech in another language than English is taken for a native's."""
        fields = self.row.fields
        return not self.is_english or (fields.get("l1", "english") == "english" and not self.is_learner)

    @property
    def is_english(self) -> bool:
        return label_language(self.row.language) == "en"

    @property
    def teaches_other_languages(self) -> bool:
        """Whether it is used with the large encoder. Its stem is a hash, which makes a fixed random draw."""
        return not self.is_english or int(self.stem.name[:2], 16) / 256 < _ENGLISH_FOR_OTHERS

    @property
    def inventory(self) -> PhoneInventory:
        return label_inventory(label_language(self.row.language))

    @property
    def fold(self) -> int:
        return self.speaker % FOLDS

    def script(self) -> Script:
        return self.transcript or read_text(self.row.text, phones=self.row.phones)

    def samples(self) -> Samples:
        samples: Samples = np.load(self.stem.with_suffix(".sound.npy")).astype(np.float32)
        return samples

    def layer(self, number: int) -> NDArray[np.float16]:
        """The (frames, width) output of one encoder layer."""
        frames: NDArray[np.float16] = np.load(self.stem.with_suffix(f".layer{number}.npy"))
        return frames

    def encoding(self, *, large: bool = False) -> Encoding:
        """With `large`, also the layers that `store_large_layers` has stored."""
        return {number: self.layer(number).astype(np.float32) for number in LAYERS + large * LARGE_LAYERS}

    def features(self, *, large: bool = False) -> UtteranceFeatures:
        samples = self.samples()
        return UtteranceFeatures(samples, self.encoding(large=large), ProsodyFeatures.of(samples))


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


def store_large_layers(utterances: Iterable[Utterance], model: Path) -> None:
    """Add the large encoder's layers to the cache, for the utterances that teach other languages."""
    encoder = Encoder(model, threads=1, layers=LARGE_LAYERS)
    for utterance in (each for each in utterances if each.teaches_other_languages):
        stem = utterance.stem
        if not stem.with_suffix(f".layer{LARGE_LAYERS[-1]}.npy").exists():
            for number, frames in encoder.encode(utterance.samples()).items():
                np.save(stem.with_suffix(".partial.npy"), frames.astype(np.float16))
                stem.with_suffix(".partial.npy").replace(stem.with_suffix(f".layer{number}.npy"))


def load_utterances(corpora: Path, cache: FeatureCache, *, english: bool) -> Iterator[Utterance]:
    """The usable recordings in English, or in all other languages, of each corpus that has a train part."""
    for corpus in sorted(path.parent.name for path in corpora.glob("*/train.jsonl")):
        rows = [
            row
            for row in read_valid_rows(corpora, corpus, "train")
            if (label_language(row.language) == "en") == english
            and row.fields.get("accent", _NATIVE_ACCENTS[0]) in _NATIVE_ACCENTS
        ]
        if rows:
            logger.info("Encoding %d recordings of %s", len(rows), corpus)
            yield from _corpus_utterances(corpus, rows, cache)


def _corpus_utterances(corpus: str, rows: Sequence[Row], cache: FeatureCache) -> Iterator[Utterance]:
    speakers = {name: index for index, name in enumerate(sorted({speaker_name(row) for row in rows}))}
    is_words = np.median([row.fields.get("seconds", np.inf) for row in rows]) < _LONGEST_WORD_SECONDS
    kind, held_out, unlabelled = SpeechKind.WORDS if is_words else SpeechKind.SENTENCES, _held_out(rows), 0
    with ThreadPoolExecutor(WORKERS) as pool:
        for row, stem in zip(rows, pool.map(partial(_store, cache), rows), strict=True):
            name, script = speaker_name(row), labelled_script(row)
            unlabelled += script is None
            if stem and script:
                yield Utterance(corpus, speakers[name], row, stem, False, kind, name in held_out, script)
    if unlabelled:
        logger.info("Leaving out %d recordings of %s, whose texts have unknown sounds", unlabelled, corpus)


def speaker_name(row: Row) -> str:
    return str(row.fields.get("speaker", row.id))


def _held_out(rows: Sequence[Row]) -> set[str]:
    """A third of each language's unrated speakers."""
    chosen: set[str] = set()
    for language in sorted({row.language for row in rows}):
        counts = Counter(
            speaker_name(row) for row in rows if row.language == language and not row.fields.get("scores")
        )
        minor = [name for name, count in counts.items() if count <= _LARGEST_HELD_OUT_SHARE * counts.total()]
        chosen.update(seeded_subset(minor, -(-len(minor) // _HELD_OUT_EVERY), str))
    return chosen


def _store(cache: FeatureCache, row: Row) -> Path | None:
    try:
        return cache.store(load_recording(row.audio).samples)
    except Refusal as refusal:
        logger.warning("Leaving out %s: %s", row.id, refusal)
        return None
