"""Reading a spreadsheet or pasted text into rows with known columns."""

import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice

import regex

from app.core.errors import Invalid
from app.core.spreadsheets import encodings, markup, text, workbook
from app.core.spreadsheets.archive import MEGABYTE, ZipArchive, is_archive
from app.core.spreadsheets.columns import ColumnSpec
from app.core.spreadsheets.encodings import DecodedText

MAX_BYTES = 5 * MEGABYTE
MAX_ROWS = 2000
_ROWS_ABOVE_HEADER = 30
_OLE2_SIGNATURE = b"\xd0\xcf\x11\xe0"
# Joiners stay: they are part of the spelling in Persian and the Indic scripts. A terminal's colour codes go.
_INVISIBLE_CHARACTERS = regex.compile(r"\x1b\[[\d;]*m|(?![\s\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}]")
_CODE_FENCE = regex.compile(r"```\w*")  # It comes along with rows that are copied from a chat.
_FAILED_FORMULA = regex.compile(r"#(?:N/A|(?:REF|VALUE|NULL|NUM|DIV/0|SPILL)!|NAME\?)")
_LIST_MARKER_AND_TAB = regex.compile(r"(?m)^ *(?:\d{1,3}[.)]?|[•◦▪·*\-–\uf0b7])\t")
"""How a word processor's numbered or bulleted list is pasted."""

NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True)
class ReadOptions:
    """The user's choices, which replace detection. `columns` has a name or "" for each, from the left."""

    encoding: str | None = None
    columns: Sequence[str] = ()
    first_row: int | None = None


@dataclass(frozen=True)
class SheetLayout:
    """The top of a sheet and how it is read, from which a user can choose its columns."""

    top: Sequence[NumberedRow]
    columns: Sequence[str] = ()
    first_row: int = 1
    decoded: DecodedText | None = None

    @property
    def width(self) -> int:
        filled = (place for _, cells in self.top for place, cell in enumerate(cells, 1) if cell)
        return min(max(filled, default=0), workbook.COLUMNS_READ)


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
    layout: SheetLayout


class UnknownColumns(Invalid):
    """The user must say what the columns of `layout` hold."""

    def __init__(self, message: str, layout: SheetLayout) -> None:
        super().__init__(message)
        self.layout = layout


DETECT = ReadOptions()


def read_table(content: bytes, columns: ColumnSpec, options: ReadOptions = DETECT) -> SheetTable:
    _check_size(content)
    if content.startswith(_OLE2_SIGNATURE):
        return _from_sheets(workbook.old_sheets(content), columns, options)
    if is_archive(content):
        archive = ZipArchive(content, most_megabytes=workbook.UNPACKED_MEGABYTES)
        read = markup.open_document_sheets if markup.is_open_document(archive) else workbook.sheets
        return _from_sheets(read(archive), columns, options)
    if markup.is_xml_workbook(content):
        return _from_sheets(markup.xml_sheets(content), columns, options)
    decoded = encodings.decode(content, options.encoding or markup.declared_charset(content))
    if markup.is_html_table(decoded.text):
        return _from_rows(_non_empty_rows(markup.html_records(decoded.text)), columns, options, decoded)
    return _from_text(decoded, columns, options)


def read_pasted(pasted: str, columns: ColumnSpec, options: ReadOptions = DETECT) -> SheetTable:
    """Read pasted rows. A single-column list needs no header."""
    _check_size(pasted.encode(errors="replace"))
    listed = _LIST_MARKER_AND_TAB.sub("", pasted)
    if "\t" in listed.strip():
        return _from_text(DecodedText(pasted), columns, options)
    with suppress(UnknownColumns):
        return _from_text(DecodedText(listed), columns, options)
    rows = _non_empty_rows(text.records(listed, text.WHOLE_LINE))
    return _from_rows(rows, columns, replace(options, columns=options.columns or columns.required[:1]))


def _check_size(content: bytes) -> None:
    if len(content) > MAX_BYTES:
        raise Invalid(
            f"The spreadsheet is larger than {MAX_BYTES // MEGABYTE} MB. Split it into smaller ones."
        )


def _from_text(decoded: DecodedText, columns: ColumnSpec, options: ReadOptions) -> SheetTable:
    """Parse delimited text, with the delimiter that yields the most known headings, or else the most rows."""
    best, delimiter = (0, 0), text.WHOLE_LINE
    for candidate in text.WHOLE_LINE + text.DELIMITERS:
        top: list[NumberedRow] = []
        with suppress(Invalid):  # Under the wrong delimiter, quotes fall in the wrong places.
            top.extend(islice(_non_empty_rows(text.records(decoded.text, candidate)), _ROWS_ABOVE_HEADER))
        if (header := _find_header(top, columns)) is not None:
            fit = (columns.count_known(top[header][1]), len(top[header][1]))
        else:
            fit = (0, 0 if len(options.columns) == 1 else sum(len(cells) > 1 for _, cells in top))
        if fit > best:
            best, delimiter = fit, candidate
    rows = _non_empty_rows(text.records(decoded.text, delimiter))
    return _from_rows(rows, columns, options, decoded, delimiter)


def _from_sheets(
    sheets: Mapping[str, Iterator[list[str]]], columns: ColumnSpec, options: ReadOptions
) -> SheetTable:
    """Read the one sheet with a header, or else the first with any rows."""
    rows = {title: _non_empty_rows(records) for title, records in sheets.items()}
    tops = {title: top for title in rows if (top := list(islice(rows[title], _ROWS_ABOVE_HEADER)))}
    found = [title for title, top in tops.items() if _find_header(top, columns) is not None]
    if len(found) > 1:
        titles = " and ".join(f"“{title}”" for title in found[:2])
        raise Invalid(f"The sheets {titles} both have a “{columns.required[0]}” column. Hide all but one.")
    title = next(chain(found, tops), "")
    return _from_rows(chain(tops.get(title, ()), rows.get(title, ())), columns, options)


def _non_empty_rows(records: Iterator[list[str]]) -> Iterator[NumberedRow]:
    for number, record in enumerate(records, 1):
        cells = [
            " ".join(unicodedata.normalize("NFC", _INVISIBLE_CHARACTERS.sub("", cell)).split())
            for cell in record
        ]
        if any(cells) and not _CODE_FENCE.fullmatch("".join(cells)):
            yield number, cells


def _find_header(top: Sequence[NumberedRow], columns: ColumnSpec) -> int | None:
    """The index of the row that names the most columns.

    In a plain list, an alias such as “word” may be an entry. It is a heading only at the top, or under lines
    that look like titles.
    """
    known, is_under_titles = [], True
    for _, cells in top:
        is_entry = len(cells) == 1 and cells[0].lower() != columns.required[0] and not is_under_titles
        known.append(0 if is_entry else columns.count_known(cells))
        is_under_titles = is_under_titles and regex.search(r"[\d:]|\w \w+ \w", " ".join(cells)) is not None
    return known.index(max(known)) if any(known) else None


def _from_rows(
    rows: Iterator[NumberedRow],
    columns: ColumnSpec,
    options: ReadOptions,
    decoded: DecodedText | None = None,
    delimiter: str | None = None,
) -> SheetTable:
    top = list(islice(rows, _ROWS_ABOVE_HEADER))
    header = _find_header(top, columns)
    header_row, headings = (0, []) if header is None else top[header]
    names = list(options.columns) or [name or "" for name in columns.among(headings)]
    layout = SheetLayout(top, names, options.first_row or header_row + 1, decoded)
    _check_columns(layout, columns, is_chosen=bool(options.columns))
    found: list[SheetRow] = []
    for number, cells in chain(top, rows):
        is_second_header = cells == headings and columns.count_known(cells) > 1  # One list under another.
        if number < layout.first_row or is_second_header:
            continue
        if len(found) == MAX_ROWS:
            raise Invalid(f"The spreadsheet has more than {MAX_ROWS} rows. Split it into smaller ones.")
        if delimiter and headings and any(cells[len(headings) :]):
            raise Invalid(
                f"Row {number} has more cells than the header. Put a text with “{delimiter}” in it in quotes."
            )
        filled = dict.fromkeys(columns.names, "")
        for name, cell in zip(names, cells, strict=False):
            if name and not _FAILED_FORMULA.fullmatch(cell):
                filled[name] = filled[name] or cell
            elif name and name not in columns.extras:
                raise Invalid(
                    f"Row {number} has “{cell}”, from a formula that failed. Type the value instead."
                )
        found.append(SheetRow(number, filled))
    if not found:
        raise Invalid("The spreadsheet has no rows to import.")
    ignored = [
        heading for place, heading in enumerate(headings) if heading and not any(names[place : place + 1])
    ]
    return SheetTable(found, ignored, layout)


def _check_columns(layout: SheetLayout, columns: ColumnSpec, *, is_chosen: bool) -> None:
    names = [name for name in layout.columns if name]
    needed = f"The spreadsheet needs a column with the heading “{columns.required[0]}”."
    if not layout.top:
        raise Invalid(f"{needed} It is empty.")
    if unknown := next((name for name in names if name not in columns.names), None):
        raise Invalid(f"“{unknown[:40]}” is no column. The columns are {', '.join(columns.names)}.")
    if set(names).isdisjoint(columns.required):
        number, cells = layout.top[0]
        found = f"{needed} Row {number} has “{','.join(filter(None, cells))[:80]}”. Add headings, or choose"
        raise UnknownColumns(
            f"Say which column holds the {columns.required[0]}." if is_chosen else f"{found} the columns.",
            layout,
        )
    if twice := next((name for name in names if names.count(name) > 1 and name not in columns.extras), None):
        raise UnknownColumns(
            f"Two columns have the heading “{twice}”. Delete, rename or leave out one.", layout
        )
