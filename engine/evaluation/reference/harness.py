"""An assessor for the test bench, which remembers what it has spoken and encoded."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from cachetools import LRUCache

from engine.acoustic.encoder import Encoder, Encoding
from engine.acoustic.features import UtteranceFeatures
from engine.arrays import Samples
from engine.audio.playback import encode_wav
from engine.downloads import ModelFolder
from engine.errors import Refusal
from engine.evaluation.probes import CachingAssessor
from engine.manifest import Row, read_manifest
from engine.preparation.item import PreparedItem
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.fusion.weights import FusionWeights
from engine.scoring.raw_scores import RawScores
from engine.synthesis.stand_ins import neural_voices
from engine.text.script import Script
from engine.training.data.corpora import seeded_subset
from engine.training.data.synthesis_cache import CachedVoices

_CACHED_ENCODINGS = 32


class _CachingEncoder(Encoder):
    def __init__(self, path: Path) -> None:
        super().__init__(path, threads=1)
        self._encodings: LRUCache[bytes, Encoding] = LRUCache(_CACHED_ENCODINGS)

    def encode(self, samples: Samples) -> Encoding:
        key = hashlib.sha256(samples.tobytes()).digest()
        if key not in self._encodings:
            self._encodings[key] = super().encode(samples)
        return self._encodings[key]


class EvaluationHarness(CachingAssessor):
    """Without `phones`, English is scored as any other language is."""

    def __init__(self, weights: Path, models: ModelFolder, cache: Path, *, phones: bool = True) -> None:
        super().__init__(weights_dir=weights, model_dir=models.path, threads=1)
        self.voices = CachedVoices(models, cache / "voices")
        self._has_phones = phones
        self._encoder = _CachingEncoder(models.encoder())
        judge = self._phones if phones else None
        self._preparer = replace(self._preparer, encoder=self._encoder, voices=self.voices, phones=judge)

    @property
    def comparer(self) -> DtwScorer:
        return self._references.comparer

    @property
    def fusion(self) -> FusionWeights:
        return self._references.fusion

    def accepts(self, row: Row) -> bool:
        """Whether a teacher could use this recording as a reference."""
        try:
            self.prepare(row.text, language=row.language, references=[row.audio], quick=True)
        except Refusal:
            return False
        return True

    def synthetic_reference(self, script: Script) -> bytes:
        return encode_wav(self.voices.neural(script, voice_for(script)))

    def _by_phones(self, hearing: UtteranceFeatures, item: PreparedItem) -> RawScores | None:
        return super()._by_phones(hearing, item) if self._has_phones else None


def voice_for(script: Script) -> str:
    """A text's length picks its Piper voice, so that each speaks about half."""
    names = neural_voices(script)
    return names[len(script.spoken) % len(names)]


def read_rows(corpora: Path, corpus: str, part: str = "eval") -> list[Row]:
    return list(read_manifest(corpora / corpus / f"{part}.jsonl"))


def sample_rows(rows: Iterable[Row], count: int) -> list[Row]:
    return seeded_subset(rows, count, lambda row: row.id)


def speaker_of(row: Row) -> str:
    return str(row.fields["speaker"])
