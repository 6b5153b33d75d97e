"""The assessor and the corpus helpers that the reference evaluations share."""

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
from engine.evaluation.probes import CachingAssessor, CachingPipeline
from engine.manifest import Row
from engine.scoring.dtw.scorer import DtwScorer
from engine.scoring.fusion.weights import FusionWeights
from engine.scoring.raw_scores import RawScores
from engine.synthesis.stand_ins import neural_voices
from engine.text.script import Script
from engine.training.data.corpora import seeded_subset
from engine.training.data.synthesis_cache import CachedVoices

_CACHED_ENCODINGS = 32


class _CachingEncoder(Encoder):
    """An encoder with an LRU cache, keyed by a hash of the samples."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, threads=1)
        self._encodings: LRUCache[bytes, Encoding] = LRUCache(_CACHED_ENCODINGS)

    def encode(self, samples: Samples) -> Encoding:
        key = hashlib.sha256(samples.tobytes()).digest()
        if key not in self._encodings:
            self._encodings[key] = super().encode(samples)
        return self._encodings[key]


class _ReferenceOnlyPipeline(CachingPipeline):
    """A pipeline without the phone scorer, which scores English as it does any other language."""

    def score_phones(self, utterance: UtteranceFeatures, script: Script) -> RawScores | None:
        return None


class EvaluationHarness(CachingAssessor):
    """An assessor that caches synthetic speech and encodings.

    With `phones=False` the phone scorer is off, and English takes the language-independent path.
    """

    def __init__(self, weights: Path, models: ModelFolder, cache: Path, *, phones: bool = True) -> None:
        self._pipeline_class = CachingPipeline if phones else _ReferenceOnlyPipeline
        super().__init__(weights_dir=weights, model_dir=models.path, threads=1)
        self.voices = CachedVoices(models, cache / "voices")
        self.pipeline.encoder = _CachingEncoder(models.encoder())
        phone_scorer = self.pipeline.phone_scorer if phones else None
        self._preparer = replace(
            self._preparer, encoder=self.pipeline.encoder, voices=self.voices, phones=phone_scorer
        )

    @property
    def dtw_scorer(self) -> DtwScorer:
        return self.pipeline.reference_scorer.dtw

    @property
    def fusion(self) -> FusionWeights:
        return self.pipeline.reference_scorer.fusion

    def accepts(self, row: Row) -> bool:
        """Whether the recording is accepted as a reference for its text."""
        try:
            self.prepare(row.text, language=row.language, references=[row.audio], quick=True)
        except Refusal:
            return False
        return True

    def synthetic_reference(self, script: Script) -> bytes:
        """A WAV file of a Piper voice reading `script`."""
        return encode_wav(self.voices.neural(script, voice_for(script)))


def voice_for(script: Script) -> str:
    """The Piper voice for a text, chosen by its length so that the voices are used about equally."""
    names = neural_voices(script)
    return names[len(script.spoken) % len(names)]


def sample_rows(rows: Iterable[Row], count: int) -> list[Row]:
    """A deterministic sample of `count` rows, in a pseudo-random order."""
    return seeded_subset(rows, count, lambda row: row.id)


def speaker_of(row: Row) -> str:
    return str(row.fields["speaker"])
