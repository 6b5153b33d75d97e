"""Manifests: JSON Lines files that list recordings and their texts."""

import json
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from engine.errors import Refusal, SayableError, refused_result
from engine.result import Assessment, Seconds

if TYPE_CHECKING:
    from engine.assessor import Assessor


@dataclass(frozen=True, kw_only=True)
class Row:
    """One line of a manifest. `fields` is the line as written; `fault` says why it cannot be scored."""

    id: Any
    audio: Path = Path()
    text: str = ""
    language: str = "en"
    references: tuple[Path, ...] = ()
    poor_examples: tuple[Path, ...] = ()
    phones: tuple[tuple[str, ...] | None, ...] | None = None
    timed: Seconds | None = None
    fields: Mapping[str, Any] = field(default_factory=dict)
    fault: Refusal | None = None


def read_manifest(path: Path) -> Iterator[Row]:
    """Every line that is not blank, in order. A faulty line becomes a row with a `fault`."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise SayableError(f"The manifest {path} cannot be read: {error.strerror}.") from error
    lines = _lines(content, path)
    if not any(line.strip() for line in lines):
        raise SayableError(f"The manifest {path} is empty. Write one JSON object on each line.")
    for number, line in enumerate(lines, start=1):
        if line.strip():
            yield _read_row(line, f"Line {number} of the manifest", path.parent)


def assess_row(assessor: "Assessor", row: Row) -> Assessment:
    """Assess one row. A fault in the row or its references becomes the result's status."""
    if row.fault:
        return refused_result(row.fault, assessor.model_version)
    return assessor.assess(
        row.audio,
        row.text,
        language=row.language,
        phones=row.phones,
        references=row.references,
        poor_examples=row.poor_examples,
        timed=row.timed,
    )


def _lines(content: bytes, path: Path) -> list[bytes]:
    """The lines in UTF-8. They stay bytes, so that one line in another encoding fails alone."""
    encoding = json.detect_encoding(content)
    if encoding != "utf-8":
        try:
            content = content.decode(encoding, "surrogateescape").encode("utf-8", "surrogateescape")
        except UnicodeError as error:
            raise SayableError(f"The manifest {path} is not text. Save it as UTF-8.") from error
    return content.splitlines()


def _read_row(line: bytes, where: str, folder: Path) -> Row:
    fields: Mapping[str, Any] = {}
    try:
        fields = _parse(line.decode("utf-8", "replace").lstrip("\ufeff"))
        _check_encoding(line)
        return Row(
            id=fields.get("id"),
            audio=_path(fields.get("audio"), "audio", folder),
            text=_string(fields.get("text"), "text"),
            language=_string(fields.get("language") or "en", "language"),
            references=_paths(fields, "references", folder),
            poor_examples=_paths(fields, "poor_examples", folder),
            phones=_phones(fields.get("words")),
            timed=_timed(fields.get("timed")),
            fields=fields,
        )
    except Refusal as fault:
        return Row(id=fields.get("id"), fields=fields, fault=Refusal(fault.status, f"{where} {fault}"))


def _parse(line: str) -> Mapping[str, Any]:
    try:
        fields = json.loads(line)
    except (ValueError, RecursionError) as error:
        raise Refusal("unreadable", f"is not JSON ({error}). Write one JSON object on each line.") from error
    if not isinstance(fields, dict):
        raise Refusal("unreadable", 'is not a JSON object. Give it "id", "audio" and "text".')
    return fields


def _check_encoding(line: bytes) -> None:
    try:
        line.decode("utf-8")
    except UnicodeDecodeError as error:
        raise Refusal("bad_text", "is not UTF-8. Save the file as UTF-8.") from error


def _string(value: object, key: str) -> str:
    if not isinstance(value, str):
        raise Refusal("bad_text", f'needs "{key}", as a string in double quotes.')
    return value


def _timed(value: object) -> Seconds | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value <= sys.float_info.max:
        raise Refusal("bad_text", 'needs "timed" as a number of seconds above 0, without quotes.')
    return float(value)


def _path(value: object, key: str, folder: Path) -> Path:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise Refusal("unreadable", f'needs the path of a sound file in "{key}".')
    return folder / value.strip().replace("\\", "/")


def _paths(fields: Mapping[str, Any], key: str, folder: Path) -> tuple[Path, ...]:
    values = fields.get(key) or []
    return tuple(_path(value, key, folder) for value in (values if isinstance(values, list) else [values]))


def _phones(words: object) -> tuple[tuple[str, ...] | None, ...] | None:
    if not isinstance(words, list):
        return None
    fixed = tuple(_word_phones(word.get("phones") if isinstance(word, dict) else None) for word in words)
    return fixed if any(fixed) else None


def _word_phones(phones: object) -> tuple[str, ...] | None:
    if not phones:
        return None
    if isinstance(phones, str):
        return tuple(phones.split())
    if isinstance(phones, list) and all(isinstance(phone, str) for phone in phones):
        return tuple(phones)
    raise Refusal("bad_text", 'needs each word\'s "phones" as a list of ARPAbet symbols.')
