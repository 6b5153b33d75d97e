"""Sources of a lesson import: pasted text, a spreadsheet or a ZIP."""

import posixpath
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from app.core.errors import Invalid
from app.core.spreadsheets import table
from app.core.spreadsheets.archive import ZipArchive, is_archive
from app.core.spreadsheets.columns import ColumnSpec
from app.core.spreadsheets.markup import is_open_document
from app.core.spreadsheets.table import DETECT, ReadOptions, SheetTable, read_pasted, read_table
from app.core.spreadsheets.workbook import is_workbook
from app.features.imports.files import read_file

COLUMNS = ColumnSpec(
    required=("text",),
    optional=("lesson", "language", "audio", "summary", "readings", "timings", "accepted", "cue"),
    aliases={
        "text": """sentence, sentences, phrase, phrases, word, words, texto, frase, oración, palabra, texte,
            mot, satz, wort, testo, parola, palavra, tekst, zin, zdanie, metin, текст, 文本, 句子, 课文, 单词,
            词语""",
        "lesson": """lesson title, lesson name, lektion, lección, leçon, lezione, lição, lekcja, lekce, урок,
            课程, 课""",
        "language": "sprache, idioma, lengua, langue, lingua, taal, język, jazyk, språk, язык, 语言",
        "audio": "audio file, audiodatei, archivo de audio, fichier audio, 音频",
    },
)
"""The last five columns let an exported lesson be imported without loss."""
LABELS = {name: name.capitalize() for name in COLUMNS.names}
_UNPACKED_MEGABYTES = 500


@dataclass(frozen=True)
class ImportSource:
    """An import's rows, and `recording`, which reads the file that a cell names or raises Invalid."""

    table: SheetTable
    recording: Callable[[str], bytes]


def from_pasted(pasted: str, options: ReadOptions = DETECT) -> ImportSource:
    return ImportSource(read_pasted(pasted, COLUMNS, options), _no_recording)


def from_file(
    content: bytes, *, most_bytes: int, folder: Path | None = None, options: ReadOptions = DETECT
) -> ImportSource:
    """Read a spreadsheet or a ZIP. `folder` is where a local spreadsheet's audio paths start from."""
    if is_archive(content):
        archive = ZipArchive(content, most_megabytes=_UNPACKED_MEGABYTES)
        if not is_workbook(archive) and not is_open_document(archive):
            return _from_archive(archive, most_bytes, options)
    if folder is None:
        return ImportSource(read_table(content, COLUMNS, options), _no_recording)
    return ImportSource(
        read_table(content, COLUMNS, options),
        lambda name: read_file(folder / name.replace("\\", "/"), most_bytes=most_bytes),
    )


def _from_archive(archive: ZipArchive, most_bytes: int, options: ReadOptions) -> ImportSource:
    found = [
        path for path in archive.files if path.lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods"))
    ] or [path for path in archive.files if path.lower().endswith(".txt")]
    if not found:
        raise Invalid("The ZIP has no spreadsheet. Put one CSV or XLSX file in it, beside the recordings.")
    if len(found) > 1:
        raise Invalid(f"The ZIP has both “{found[0]}” and “{found[1]}”. Leave one spreadsheet in it.")
    folder = posixpath.dirname(found[0])
    return ImportSource(
        read_table(archive.read(found[0], most_bytes=table.MAX_BYTES), COLUMNS, options),
        lambda name: archive.read(archive.find(name, folder=folder), most_bytes=most_bytes),
    )


def _no_recording(name: str) -> bytes:
    raise Invalid(f"“{name}” was not sent. Put the spreadsheet and its recordings in one ZIP.")
