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

MOST_BYTES = 5 * MEGABYTE
MOST_ROWS = 2000
_ROWS_ABOVE_HEADER = 30
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# Joiners stay: they are part of the spelling in Persian and the Indic scripts.
_UNSEEN = regex.compile(r"(?![\s\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}]")
_CODE_FENCE = regex.compile(r"```\w*")  # It comes along with rows that are copied from a chat.
_FAILED_FORMULA = regex.compile(r"#(?:N/A|(?:REF|VALUE|NULL|NUM|DIV/0|SPILL)!|NAME\?)")

_Numbered = tuple[int, list[str]]


@dataclass(frozen=True)
class Columns:
    """The columns that an import accepts.

    `aliases` maps other headings, in lower-case letters only, to columns. If several headings match a column,
    its own name wins, and then the earliest alias.
    """

    required: str
    optional: tuple[str, ...]
    aliases: Mapping[str, str] = field(default_factory=dict)

    def among(self, headings: Sequence[str]) -> list[str | None]:
        own = {_key(name): name for name in (self.required, *self.optional)}
        keys = [_key(heading) for heading in headings]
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
class Table:
    """The data rows of a spreadsheet. `ignored` lists the unrecognised headings."""

    rows: Sequence[SheetRow]
    ignored: Sequence[str]


def read_table(content: bytes, columns: Columns) -> Table:
    if len(content) > MOST_BYTES:
        raise Invalid(
            f"The spreadsheet is larger than {MOST_BYTES // MEGABYTE} MB. Split it into smaller ones."
        )
    if content.startswith(_OLD_EXCEL):
        raise Invalid("This is an old Excel file, or it has a password. Save it as XLSX or CSV, with none.")
    if is_archive(content):
        return _from_workbook(content, columns)
    return _from_text(text.decode(content), columns)


def read_pasted(pasted: str, columns: Columns) -> Table:
    """Read pasted rows. A single-column list needs no header."""
    try:
        return read_table(pasted.encode(errors="replace"), columns)
    except _NoHeader:
        if "\t" in pasted.strip():
            raise
    rows = _filled(text.records(pasted, text.WHOLE_LINE))
    return _table([columns.required], rows, columns, delimiter=None)


class _NoHeader(Invalid):
    def __init__(self, columns: Columns, first: _Numbered | None) -> None:
        found = f"Row {first[0]} has “{', '.join(filter(None, first[1]))[:80]}”." if first else "It is empty."
        super().__init__(f"The spreadsheet needs a column with the heading “{columns.required}”. {found}")


def _from_text(decoded: str, columns: Columns) -> Table:
    """Parse delimited text, choosing the delimiter that yields the most known headings."""
    best, delimiter = (0, 0), text.WHOLE_LINE
    for candidate in text.WHOLE_LINE + text.DELIMITERS:
        top: list[_Numbered] = []
        with suppress(Invalid):  # Under the wrong delimiter, quotes fall in the wrong places.
            top.extend(islice(_filled(text.records(decoded, candidate)), _ROWS_ABOVE_HEADER))
        for _, cells in top:
            if (known := _known(cells, columns)) and (known, len(cells)) > best:
                best, delimiter = (known, len(cells)), candidate
    headings, rows = _under_header(_filled(text.records(decoded, delimiter)), columns)
    return _table(headings, rows, columns, delimiter=delimiter)


def _from_workbook(content: bytes, columns: Columns) -> Table:
    found, refusals = {}, []
    for title, records in workbook.sheets(content).items():
        try:
            found[title] = _under_header(_filled(records), columns)
        except _NoHeader as refusal:
            refusals.append(refusal)
    if len(found) > 1:
        titles = " and ".join(f"“{title}”" for title in islice(found, 2))
        raise Invalid(f"The sheets {titles} both have a “{columns.required}” column. Hide all but one.")
    if not found:
        raise next(iter(refusals), _NoHeader(columns, None))
    return _table(*found.popitem()[1], columns, delimiter=None)


def _filled(records: Iterator[list[str]]) -> Iterator[_Numbered]:
    for number, record in enumerate(records, 1):
        cells = [" ".join(unicodedata.normalize("NFC", _UNSEEN.sub("", cell)).split()) for cell in record]
        if any(cells) and not _CODE_FENCE.fullmatch("".join(cells)):
            yield number, cells


def _under_header(rows: Iterator[_Numbered], columns: Columns) -> tuple[list[str], Iterator[_Numbered]]:
    top = list(islice(rows, _ROWS_ABOVE_HEADER))
    known = [_known(cells, columns) for _, cells in top]
    if not any(known):
        raise _NoHeader(columns, next(iter(top), None))
    header = known.index(max(known))
    return top[header][1], chain(top[header + 1 :], rows)


def _known(cells: Sequence[str], columns: Columns) -> int:
    names = set(columns.among(cells)) - {None}
    return len(names) if columns.required in names else 0


def _table(
    headings: list[str], rows: Iterator[_Numbered], columns: Columns, *, delimiter: str | None
) -> Table:
    names = columns.among(headings)
    for name in filter(None, names):
        if names.count(name) > 1:
            raise Invalid(f"Two columns have the heading “{name}”. Delete or rename one.")
    found: list[SheetRow] = []
    for number, cells in rows:
        if cells == headings and _known(cells, columns) > 1:  # Two lists, one pasted under the other.
            continue
        if len(found) == MOST_ROWS:
            raise Invalid(f"The spreadsheet has more than {MOST_ROWS} rows. Split it into smaller ones.")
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
    return Table(
        found, [heading for heading, name in zip(headings, names, strict=True) if heading and not name]
    )


def _key(heading: str) -> str:
    """Normalise a heading: “First Language (optional)” matches `first_language`. Delimiters are kept."""
    plain = unicodedata.normalize("NFKC", heading[:100]).casefold()
    return regex.sub(r"\([^)]*\)|[\s_\-.:*#\"']", "", plain)
