"""Reading CSV, XLSX or pasted text into rows with known columns."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice

import regex

from app.core.errors import Invalid
from app.core.spreadsheets import text, workbook
from app.core.spreadsheets.archive import MEGABYTE, is_archive

MAX_BYTES = 5 * MEGABYTE
MAX_ROWS = 2000
_ROWS_ABOVE_HEADER = 30
_OLE2_SIGNATURE = b"\xd0\xcf\x11\xe0"
# Joiners stay: they are part of the spelling in Persian and the Indic scripts.
_INVISIBLE_CHARACTERS = regex.compile(r"(?![\s\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}]")
_CODE_FENCE = regex.compile(r"```\w*")  # It comes along with rows that are copied from a chat.
_FAILED_FORMULA = regex.compile(r"#(?:N/A|(?:REF|VALUE|NULL|NUM|DIV/0|SPILL)!|NAME\?)")

_NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True)
class ColumnSpec:
    """The columns that an import accepts.

    `aliases` maps other headings, in lower-case letters only, to columns. If several headings match a column,
    its own name wins, and then the earliest alias.
    """

    required: str
    optional: tuple[str, ...]
    aliases: Mapping[str, str] = field(default_factory=dict)

    def among(self, headings: Sequence[str]) -> list[str | None]:
        own = {_normalise_heading(name): name for name in (self.required, *self.optional)}
        keys = [_normalise_heading(heading) for heading in headings]
        names: dict[str, str] = {}
        for key, name in (own | dict(self.aliases)).items():
            if key in keys and name not in names.values():
                names[key] = name
        return [names.get(key) for key in keys]


@dataclass(frozen=True)
class SheetRow:
    """A data row. `number` is as a spreadsheet shows it, and `cells` has every column, "" if empty."""

    number: int
    cells: Mapping[str, str]


@dataclass(frozen=True)
class SheetTable:
    """The data rows of a spreadsheet. `ignored` lists the unrecognised headings."""

    rows: Sequence[SheetRow]
    ignored: Sequence[str]


def read_table(content: bytes, columns: ColumnSpec) -> SheetTable:
    if len(content) > MAX_BYTES:
        raise Invalid(
            f"The spreadsheet is larger than {MAX_BYTES // MEGABYTE} MB. Split it into smaller ones."
        )
    if content.startswith(_OLE2_SIGNATURE):
        raise Invalid("This is an old Excel file, or it has a password. Save it as XLSX or CSV, with none.")
    if is_archive(content):
        return _from_workbook(content, columns)
    return _from_text(text.decode(content), columns)


def read_pasted(pasted: str, columns: ColumnSpec) -> SheetTable:
    """Read pasted rows. A single-column list needs no header."""
    try:
        return read_table(pasted.encode(errors="replace"), columns)
    except _NoHeader:
        if "\t" in pasted.strip():
            raise
    rows = _non_empty_rows(text.records(pasted, text.WHOLE_LINE))
    return _build_table([columns.required], rows, columns, delimiter=None)


class _NoHeader(Invalid):
    def __init__(self, columns: ColumnSpec, first: _NumberedRow | None) -> None:
        found = f"Row {first[0]} has “{', '.join(filter(None, first[1]))[:80]}”." if first else "It is empty."
        super().__init__(f"The spreadsheet needs a column with the heading “{columns.required}”. {found}")


def _from_text(decoded: str, columns: ColumnSpec) -> SheetTable:
    """Parse delimited text, choosing the delimiter that yields the most known headings."""
    best, delimiter = (0, 0), text.WHOLE_LINE
    for candidate in text.WHOLE_LINE + text.DELIMITERS:
        top: list[_NumberedRow] = []
        with suppress(Invalid):  # Under the wrong delimiter, quotes fall in the wrong places.
            top.extend(islice(_non_empty_rows(text.records(decoded, candidate)), _ROWS_ABOVE_HEADER))
        for _, cells in top:
            if (known := _count_known_headings(cells, columns)) and (known, len(cells)) > best:
                best, delimiter = (known, len(cells)), candidate
    headings, rows = _split_at_header(_non_empty_rows(text.records(decoded, delimiter)), columns)
    return _build_table(headings, rows, columns, delimiter=delimiter)


def _from_workbook(content: bytes, columns: ColumnSpec) -> SheetTable:
    found, refusals = {}, []
    for title, records in workbook.sheets(content).items():
        try:
            found[title] = _split_at_header(_non_empty_rows(records), columns)
        except _NoHeader as refusal:
            refusals.append(refusal)
    if len(found) > 1:
        titles = " and ".join(f"“{title}”" for title in islice(found, 2))
        raise Invalid(f"The sheets {titles} both have a “{columns.required}” column. Hide all but one.")
    if not found:
        raise next(iter(refusals), _NoHeader(columns, None))
    return _build_table(*found.popitem()[1], columns, delimiter=None)


def _non_empty_rows(records: Iterator[list[str]]) -> Iterator[_NumberedRow]:
    for number, record in enumerate(records, 1):
        cells = [
            " ".join(unicodedata.normalize("NFC", _INVISIBLE_CHARACTERS.sub("", cell)).split())
            for cell in record
        ]
        if any(cells) and not _CODE_FENCE.fullmatch("".join(cells)):
            yield number, cells


def _split_at_header(
    rows: Iterator[_NumberedRow], columns: ColumnSpec
) -> tuple[list[str], Iterator[_NumberedRow]]:
    top = list(islice(rows, _ROWS_ABOVE_HEADER))
    known = [_count_known_headings(cells, columns) for _, cells in top]
    if not any(known):
        raise _NoHeader(columns, next(iter(top), None))
    header = known.index(max(known))
    return top[header][1], chain(top[header + 1 :], rows)


def _count_known_headings(cells: Sequence[str], columns: ColumnSpec) -> int:
    names = set(columns.among(cells)) - {None}
    return len(names) if columns.required in names else 0


def _build_table(
    headings: list[str], rows: Iterator[_NumberedRow], columns: ColumnSpec, *, delimiter: str | None
) -> SheetTable:
    names = columns.among(headings)
    for name in filter(None, names):
        if names.count(name) > 1:
            raise Invalid(f"Two columns have the heading “{name}”. Delete or rename one.")
    found: list[SheetRow] = []
    for number, cells in rows:
        if (
            cells == headings and _count_known_headings(cells, columns) > 1
        ):  # Two lists, one pasted under the other.
            continue
        if len(found) == MAX_ROWS:
            raise Invalid(f"The spreadsheet has more than {MAX_ROWS} rows. Split it into smaller ones.")
        if delimiter and any(cells[len(headings) :]):
            raise Invalid(
                f"Row {number} has more cells than the header. Put a text with “{delimiter}” in it in quotes."
            )
        filled = {name: cell for name, cell in zip(names, cells, strict=False) if name}
        if failed := next(filter(_FAILED_FORMULA.fullmatch, filled.values()), None):
            raise Invalid(f"Row {number} has “{failed}”, from a formula that failed. Type the value instead.")
        found.append(SheetRow(number, dict.fromkeys((columns.required, *columns.optional), "") | filled))
    if not found:
        raise Invalid("The spreadsheet has no rows to import.")
    return SheetTable(
        found, [heading for heading, name in zip(headings, names, strict=True) if heading and not name]
    )


def _normalise_heading(heading: str) -> str:
    """Normalise a heading: “First Language (optional)” matches `first_language`. Delimiters are kept."""
    plain = unicodedata.normalize("NFKC", heading[:100]).casefold()
    return regex.sub(r"\([^)]*\)|[\s_\-.:*#\"']", "", plain)
