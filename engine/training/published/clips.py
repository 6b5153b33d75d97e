"""What the readers of published corpora share: a clip, a corpus, and the reading of text files."""

import codecs
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from engine.errors import SayableError


class PublishedClip(NamedTuple):
    """A recording. `fields` are the manifest's further keys, such as `sex` and `scores`."""

    audio: Path
    speaker: str
    language: str
    text: str
    fields: Mapping[str, Any]


class PublishedCorpus(NamedTuple):
    """The name for its folder, and the clips of its `train` and `eval` parts."""

    name: str
    parts: Mapping[str, list[PublishedClip]]


def read_file(path: Path) -> str:
    """A text file in UTF-8, or in UTF-16 with a byte order mark. Raises `SayableError`."""
    try:
        content = path.read_bytes()
        is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except OSError as error:
        raise SayableError(f"{path} cannot be read: {error.strerror}. Unpack the whole corpus.") from error
    except UnicodeDecodeError as error:
        raise SayableError(f"{path} is not UTF-8 text. Use the file as it was published.") from error


def numbered_lines(path: Path) -> list[tuple[int, str]]:
    """The lines that are not blank, each with its number. Only CR and LF end a line."""
    lines = read_file(path).replace("\r\n", "\n").replace("\r", "\n").split("\n")
    return [(number, line) for number, line in enumerate(lines, start=1) if line.strip()]


def keyed_lines(path: Path) -> dict[str, str]:
    """A file in Kaldi's style, with a key, white space and a value on each line."""
    table = {}
    for number, line in numbered_lines(path):
        key, *value = line.split(maxsplit=1)
        if not value:
            raise SayableError(f"Line {number} of {path} has nothing after “{key[:40]}”.")
        table[key] = value[0].strip()
    return table
