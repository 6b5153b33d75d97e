"""LibriSpeech: `SUBSET/SPEAKER/CHAPTER/` folders of FLAC files, each with one transcript."""

from pathlib import Path

from engine.training.published.clips import PublishedClip, PublishedCorpus, keyed_lines, numbered_lines


def read_librispeech(folder: Path) -> PublishedCorpus | None:
    """The `train-*` subsets train, and `dev-*` and `test-*` measure. None where `folder` has no subset."""
    transcripts = sorted(
        path for kind in ("train", "dev", "test") for path in folder.glob(f"{kind}-*/*/*/[0-9]*.trans.txt")
    )
    if not transcripts:
        return None
    sexes = _sexes(folder / "SPEAKERS.TXT")
    parts: dict[str, list[PublishedClip]] = {"train": [], "eval": []}
    for transcript in transcripts:
        subset, speaker = transcript.parts[-4:-2]
        fields = {"sex": sexes[speaker]} if speaker in sexes else {}
        parts["train" if subset.startswith("train") else "eval"] += [
            PublishedClip(transcript.parent / f"{name}.flac", speaker, "en", text, fields)
            for name, text in keyed_lines(transcript).items()
        ]
    return PublishedCorpus("librispeech", parts)


def _sexes(path: Path) -> dict[str, str]:
    """From the lines `ID | SEX | SUBSET | MINUTES | NAME`. Others are comments."""
    rows = (
        ([cell.strip().lower() for cell in line.split("|")] for _, line in numbered_lines(path))
        if path.is_file()
        else ()
    )
    return {row[0]: row[1] for row in rows if row[1:2] in (["f"], ["m"])}
