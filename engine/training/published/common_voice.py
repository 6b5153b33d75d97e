"""Mozilla Common Voice: one folder for each language, with `clips/` and tab-separated lists."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from engine.errors import SayableError
from engine.training.published.clips import PublishedClip, PublishedCorpus, numbered_lines

_COLUMNS = ("client_id", "path", "sentence")
_SPEAKER_CHARACTERS = 16
# By the codes of early releases and the labels of later ones.
_ENGLISH_ACCENTS = {
    "usa": "us|united states english",
    "canada": "canada|canadian english",
    "england": "england|england english",
    "australia": "australia|australian english",
    "india": "indian|india and south asia.*",
}


def read_common_voice(folder: Path) -> PublishedCorpus | None:
    """None where `folder` is not one language of Common Voice."""
    if not (folder / "clips").is_dir() or not any(folder.glob("*.tsv")):
        return None
    train = list(_clips(folder / "train.tsv"))
    test = list(_clips(folder / "test.tsv")) if (folder / "test.tsv").is_file() else []
    language = next((clip.language for clip in (*train, *test)), folder.name)
    return PublishedCorpus(
        f"common-voice-{re.sub(r'[^A-Za-z0-9-]', '', language)}", {"train": train, "eval": test}
    )


def _clips(path: Path) -> Iterator[PublishedClip]:
    lines = numbered_lines(path)
    names = [_unquoted(name).lower() for name in lines[0][1].split("\t")] if lines else []
    if missing := [name for name in _COLUMNS if name not in names]:
        raise SayableError(f"The first line of {path} lacks the tab-separated column “{missing[0]}”.")
    # Common Voice quotes nothing, so a quotation mark is part of its sentence.
    for number, line in lines[1:]:
        row = dict(zip(names, map(_unquoted, line.split("\t")), strict=False))
        if missing := [name for name in _COLUMNS if name not in row]:
            raise SayableError(f"Line {number} of {path} has no “{missing[0]}”.")
        # A tab or line break in a sentence shifts the columns. With no text, the clip counts as refused.
        if line.rstrip().count("\t") >= len(names) or ("locale" in names and "locale" not in row):
            row |= {"sentence": "", "locale": ""}
        language = row.get("locale") or path.parent.resolve().name
        audio = path.parent / "clips" / Path(row["path"]).name
        # The first releases list a clip without its suffix.
        audio = audio if audio.suffix else audio.with_suffix(".mp3")
        speaker = row["client_id"][:_SPEAKER_CHARACTERS]
        yield PublishedClip(audio, speaker, language, row["sentence"], _speaker_fields(row, language))


def _unquoted(cell: str) -> str:
    """A cell without the quoting that a spreadsheet adds when it saves the list."""
    cell = cell.strip()
    return cell[1:-1].replace('""', '"').strip() if re.fullmatch(r'"(?:[^"]|"")*"', cell) else cell


def _speaker_fields(row: Mapping[str, str], language: str) -> dict[str, str]:
    """English always has an `accent`, because training takes only those who say that they are native."""
    gender = row.get("gender", "").lower()
    fields = {"sex": gender[0]} if gender.startswith(("male", "female")) else {}
    if language.lower() == "en":
        said = (row.get("accents") or row.get("accent", "")).lower()
        named = (name for name, pattern in _ENGLISH_ACCENTS.items() if re.fullmatch(pattern, said))
        fields["accent"] = next(named, "other")
    return fields
