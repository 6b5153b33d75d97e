"""Finding published corpora in a folder, and writing their manifests. The audio stays where it is."""

import json
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path

from engine.audio.decode import decode
from engine.audio.timebase import SAMPLE_RATE
from engine.errors import Refusal, SayableError
from engine.text.frontend import read_text
from engine.training.published.clips import PublishedClip, PublishedCorpus
from engine.training.published.common_voice import read_common_voice
from engine.training.published.librispeech import read_librispeech
from engine.training.published.speechocean import read_speechocean

_READERS = (read_common_voice, read_librispeech, read_speechocean)
_DEPTH = 2
"""An archive unpacks into a folder or two above its corpus."""


@dataclass
class ConvertedPart:
    """A manifest, and how many clips were left out of it for each reason."""

    path: Path
    lines: list[str] = field(default_factory=list)
    speakers: set[str] = field(default_factory=set)
    seconds: float = 0.0
    left_out: Counter[str] = field(default_factory=Counter)


def convert_corpora(source: Path, corpora: Path, *, hours: float, replace: bool) -> Iterator[ConvertedPart]:
    """Write a folder of manifests under `corpora` for each corpus in `source`, with `hours` a part at most.

    Raises `SayableError`, and then leaves that corpus's folder as it was.
    """
    found = list(_find(source, _DEPTH)) if source.is_dir() else []
    if not found:
        raise SayableError(
            f"There is no Common Voice, LibriSpeech or speechocean762 in {source}. "
            "Unpack the archive, and name its folder."
        )
    for name, count in Counter(corpus.name for corpus in found).items():
        if count > 1:
            raise SayableError(f"{source} holds {name} more than once. Name the folder of one.")
        if not replace and any((corpora / name).glob("*.jsonl")):
            raise SayableError(f"{corpora / name} has manifests already. Add --replace to write over them.")
    for corpus in found:
        yield from _convert(corpus, (corpora / corpus.name).resolve(), hours * 3600)


def _find(folder: Path, depth: int) -> Iterator[PublishedCorpus]:
    if corpus := next(filter(None, (read(folder) for read in _READERS)), None):
        yield corpus
    elif depth:
        for inner in sorted(folder.glob("*/")):
            if inner.is_dir() and not inner.name.startswith((".", "__MACOSX")):
                yield from _find(inner, depth - 1)


def _convert(corpus: PublishedCorpus, folder: Path, most_seconds: float) -> list[ConvertedPart]:
    measured = _part(corpus.parts["eval"], folder / "eval.jsonl", most_seconds, set())
    parts = [_part(corpus.parts["train"], folder / "train.jsonl", most_seconds, measured.speakers), measured]
    if not any(part.lines for part in parts):
        causes = ", ".join(sum((part.left_out for part in parts), Counter())) or "its lists are empty"
        raise SayableError(f"No clip of {corpus.name} can be used: {causes}.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for part in parts:
            if part.lines:
                (staged := part.path.with_suffix(".partial")).write_text("".join(part.lines), "utf-8")
                staged.replace(part.path)
            else:
                part.path.unlink(missing_ok=True)
    except OSError as error:
        raise SayableError(f"{folder} cannot be written: {error.strerror}.") from error
    return [part for part in parts if part.lines or part.left_out]


def _part(clips: Sequence[PublishedClip], path: Path, most_seconds: float, barred: set[str]) -> ConvertedPart:
    part = ConvertedPart(path)
    for clip in _speakers_in_turn(clips):
        if part.seconds >= most_seconds:
            part.left_out["over --hours"] += 1
        elif clip.speaker in barred:
            part.left_out["speaker is also in eval"] += 1
        elif not clip.audio.is_file():
            part.left_out["audio is missing"] += 1
        else:
            _add(part, clip)
    return part


def _speakers_in_turn(clips: Sequence[PublishedClip]) -> list[PublishedClip]:
    """Each recording once, in an order that keeps as many voices as it can under a limit."""
    by_speaker = defaultdict(list)
    for clip in {each.audio: each for each in clips}.values():
        by_speaker[clip.speaker].append(clip)
    return [clip for turn in zip_longest(*by_speaker.values()) for clip in turn if clip]


def _add(part: ConvertedPart, clip: PublishedClip) -> None:
    try:
        read_text(clip.text, language=clip.language)
        seconds = len(decode(clip.audio)) / SAMPLE_RATE
    except Refusal as refusal:
        part.left_out[refusal.status] += 1
        return
    row = {
        "id": clip.audio.stem,
        "audio": Path(os.path.relpath(clip.audio.resolve(), part.path.parent)).as_posix(),
        "seconds": round(seconds, 2),
        "speaker": clip.speaker,
        "language": clip.language,
        "text": clip.text,
        **clip.fields,
    }
    part.lines.append(json.dumps(row, ensure_ascii=False) + "\n")
    part.speakers.add(clip.speaker)
    part.seconds += seconds
