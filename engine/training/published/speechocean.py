"""speechocean762: Kaldi's `train/` and `test/` folders, `WAVE/`, and the experts' `scores.json`."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from engine.errors import SayableError
from engine.training.published.clips import PublishedClip, PublishedCorpus, keyed_lines, read_file

_SENTENCE_SCORES = ("accuracy", "completeness", "fluency", "prosodic", "total")


def read_speechocean(folder: Path) -> PublishedCorpus | None:
    """None where `folder` is not this corpus."""
    if not (folder / "WAVE").is_dir():
        return None
    path = (
        folder / "scores.json" if (folder / "scores.json").is_file() else folder / "resource" / "scores.json"
    )
    try:
        scores = json.loads(read_file(path))
    except ValueError as error:
        raise SayableError(f"{path} is not JSON: {error}.") from error
    parts = {"train": "train", "eval": "test"}
    return PublishedCorpus(
        "speechocean762", {part: list(_clips(folder / name, scores)) for part, name in parts.items()}
    )


def _clips(part: Path, scores: Mapping[str, Any]) -> Iterator[PublishedClip]:
    audio, speakers, ages, sexes = (
        keyed_lines(part / name) for name in ("wav.scp", "utt2spk", "spk2age", "spk2gender")
    )
    for name, path in audio.items():
        try:
            speaker, marks = speakers[name], scores[name]
            fields = {
                "sex": sexes[speaker].lower(),
                "age": int(ages[speaker]),
                "l1": "mandarin",
                "scores": {key: marks[key] for key in _SENTENCE_SCORES},
                "words": [_word(each) for each in marks["words"]],
            }
            yield PublishedClip(part.parent / path, speaker, "en", marks["text"], fields)
        except (KeyError, TypeError, ValueError) as error:
            raise SayableError(
                f"The labels of clip {name} in {part.parent} are incomplete: {error}."
            ) from error


def _word(marks: Mapping[str, Any]) -> dict[str, Any]:
    """Releases give the phones as a string or as a list."""
    phones = marks["phones"].split() if isinstance(marks["phones"], str) else marks["phones"]
    kept = {key: marks[key] for key in ("text", "accuracy", "stress", "total")}
    return kept | {"phones": phones, "phone_accuracy": marks["phones-accuracy"]}
