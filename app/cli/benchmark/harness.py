"""The assessor, clips and temporary folder that the benchmarks share."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from app.cli.benchmark import clips
from app.cli.benchmark.clips import BenchmarkClip
from app.cli.benchmark.measures import time_once
from engine import Assessor, Limits
from engine.api.models import ModelFolder
from engine.errors import SayableError

MAX_WORDS = 2000
"""Raised, as the longest recording of fast speech exceeds the default word limit."""
_LONG_SECONDS = 30


@dataclass(frozen=True)
class BenchmarkHarness:
    """Shared fixtures. Both sides of a ratio use `threads`, except that the load test uses every core."""

    folder: Path
    models: ModelFolder
    threads: int
    manifest: Path | None = None

    @cached_property
    def assessor(self) -> Assessor:
        return Assessor(model_dir=self.models.path, threads=self.threads, limits=Limits(max_words=MAX_WORDS))

    @cached_property
    def clips(self) -> list[BenchmarkClip]:
        if self.manifest:
            return clips.from_manifest(self.manifest, self.assessor)
        return clips.synthetic(self.folder, self.models)

    def lasting(self, seconds: float) -> BenchmarkClip:
        return clips.joined(self.clips, seconds, self.folder / f"long-{seconds}.wav")

    def encode(self, clip: BenchmarkClip) -> None:
        """Run the bare encoder: the log-mel spectrogram and the network."""
        self.assessor.pipeline.encoder.encode(clip.samples)

    def encoding_seconds(self, clip: BenchmarkClip) -> float:
        """The bare encoder's time: the best of three runs, or one run of a long clip."""
        runs = 1 if clip.seconds > _LONG_SECONDS else 3
        return min(time_once(partial(self.encode, clip)) for _ in range(runs))

    def assess(self, clip: BenchmarkClip) -> None:
        result = self.assessor.assess(clip.path, clip.text)
        if result.scores is None:
            raise SayableError(f"{clip.path.name} was refused, so it cannot be timed: {result.message}")
