"""The recordings that are timed: a manifest's, or else synthetic speech."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from app.features.sounds import bank
from engine import Assessor
from engine.api.audio import SAMPLE_RATE, Samples, decode, encode_wav
from engine.api.models import ModelFolder
from engine.api.synthesis import synthesise_many
from engine.errors import SayableError
from engine.manifest import read_manifest

CLIPS = 20
_TYPICAL_SECONDS = 4
_MAX_ROWS = 300


@dataclass(frozen=True)
class BenchmarkClip:
    path: Path
    text: str
    samples: Samples

    @property
    def seconds(self) -> float:
        return len(self.samples) / SAMPLE_RATE


def from_manifest(path: Path, assessor: Assessor) -> list[BenchmarkClip]:
    """The English rows closest to 4 s long. Refused recordings finish early, so they are left out."""
    rows = (row for row in read_manifest(path) if not row.fault and row.language == "en")
    clips = [
        BenchmarkClip(row.audio.resolve(), row.text, decode(row.audio)) for row in islice(rows, _MAX_ROWS)
    ]
    clips.sort(key=lambda clip: abs(clip.seconds - _TYPICAL_SECONDS))
    scored = list(islice((clip for clip in clips if assessor.assess(clip.path, clip.text).scores), CLIPS))
    if not scored:
        raise SayableError(f"{path} has no English row that can be scored.")
    return scored


def synthetic(folder: Path, models: ModelFolder, *, language: str = "en") -> list[BenchmarkClip]:
    sentences = sorted(text for text in bank.texts(language) if text.endswith(".") and " " in text)
    texts = [" ".join(sentences[place : place + 2]) for place in range(0, len(sentences), 2)][:CLIPS]
    spoken = zip(texts, synthesise_many(texts, language=language, models=models), strict=True)
    return [_saved(folder / f"{language}-{number}.wav", *pair) for number, pair in enumerate(spoken)]


def joined(clips: Sequence[BenchmarkClip], seconds: float, path: Path) -> BenchmarkClip:
    """Concatenate clips, repeating them as needed, up to a length of `seconds`."""
    chosen: list[BenchmarkClip] = []
    for clip in cycle(clips):
        if chosen and sum(each.seconds for each in (*chosen, clip)) > seconds:
            break
        chosen.append(clip)
    levelled = [clip.samples / np.abs(clip.samples).max() for clip in chosen]
    return _saved(path, " ".join(clip.text for clip in chosen), np.concatenate(levelled) * np.float32(0.9))


def _saved(path: Path, text: str, samples: Samples) -> BenchmarkClip:
    path.write_bytes(encode_wav(samples))
    return BenchmarkClip(path, text, samples)
