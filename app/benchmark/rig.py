"""What the parts of the benchmark share."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from app.benchmark import clips
from app.benchmark.clips import Clip
from engine import Assessor, Limits
from engine.downloads import ModelFolder
from engine.errors import SayableError

MOST_WORDS = 1000
"""Two minutes of quick speech are over the usual limit."""


@dataclass(frozen=True)
class Rig:
    """`folder` is temporary. Both sides of a ratio get `threads`, but the load takes every core."""

    folder: Path
    models: ModelFolder
    threads: int
    manifest: Path | None = None

    @cached_property
    def assessor(self) -> Assessor:
        return Assessor(model_dir=self.models.path, threads=self.threads, limits=Limits(max_words=MOST_WORDS))

    @cached_property
    def clips(self) -> list[Clip]:
        if self.manifest:
            return clips.from_manifest(self.manifest, self.assessor)
        return clips.synthetic(self.folder, self.models)

    def lasting(self, seconds: float) -> Clip:
        return clips.joined(self.clips, seconds, self.folder / f"long-{seconds}.wav")

    def assess(self, clip: Clip) -> None:
        result = self.assessor.assess(clip.path, clip.text)
        if result.scores is None:
            raise SayableError(f"{clip.path.name} was refused, so it cannot be timed: {result.message}")
