"""Reading each visible sheet of an XLSX or XLS file as records of displayed cell text."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import ZipFile

import regex
import xlrd
from openpyxl import load_workbook

from app.core.errors import Invalid
from app.core.spreadsheets.archive import MEGABYTE, ZipArchive
from app.core.spreadsheets.number_formats import displayed

UNPACKED_MEGABYTES = 20
COLUMNS_READ = 100
_LAST_ROW = 2**20
_ESCAPED_CONTROL = regex.compile(r"_x(00[01][0-9A-Fa-f])_")
UNREADABLE = "This is not a spreadsheet that can be read. Save it again as XLSX or CSV."

# It warns of styles and drop-down lists that it would lose on saving. Nothing is saved here.
warnings.filterwarnings("ignore", module="openpyxl")


def is_workbook(archive: ZipArchive) -> bool:
    return "[Content_Types].xml" in archive.files


def sheets(archive: ZipArchive) -> dict[str, Iterator[list[str]]]:
    # openpyxl would believe no size and unpack without limit, so it gets a copy made from bounded reads.
    copy = io.BytesIO()
    with ZipFile(copy, "w") as plain:
        for path in archive.files:
            plain.writestr(path, archive.read(path, most_bytes=UNPACKED_MEGABYTES * MEGABYTE))
    with _translate_errors():
        values, formulas = (load_workbook(copy, read_only=True, data_only=only) for only in (True, False))
        return {
            sheet.title: _records(sheet, formulas[sheet.title])
            for sheet in values.worksheets
            if sheet.sheet_state == "visible"
        }


def _records(values: Any, formulas: Any) -> Iterator[list[str]]:
    """A sheet's rows as text. A formula gives its cached value, or its source if it has none."""
    with _translate_errors():
        values.reset_dimensions()  # Some programs write a wrong size.
        formulas.reset_dimensions()
        typed_rows = formulas.iter_rows(max_col=COLUMNS_READ, values_only=True)
        rows = zip(values.iter_rows(max_col=COLUMNS_READ), typed_rows, strict=True)
        for number, (cells, typed) in enumerate(rows, 1):
            if number > _LAST_ROW:
                raise ValueError
            if typed.count(None) == len(typed):
                yield []
            else:
                yield [_displayed_text(cell, formula) for cell, formula in zip(cells, typed, strict=True)]


def _displayed_text(cell: Any, formula: object) -> str:
    if cell.value is None:
        return formula if isinstance(formula, str) and cell.data_type == "n" else ""
    if isinstance(cell.value, str):
        return _ESCAPED_CONTROL.sub(lambda escape: chr(int(escape[1], 16)), cell.value)
    return displayed(cell.value, cell.number_format)


def old_sheets(content: bytes) -> dict[str, Iterator[list[str]]]:
    """The visible sheets of an Excel 97–2003 file."""
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:  # As with openpyxl, a faulty file raises anything. An encrypted XLSX comes here too.
        raise Invalid(
            "This old Excel file is damaged, or it has a password. Save it as XLSX or CSV, with none."
        ) from None
    return {sheet.name: _old_records(book, sheet) for sheet in book.sheets() if not sheet.visibility}


def _old_records(book: Any, sheet: Any) -> Iterator[list[str]]:
    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if isinstance(cell.value, str):
            return cell.value
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        if cell.ctype == xlrd.XL_CELL_DATE:
            value = xlrd.xldate_as_datetime(value, book.datemode)
        return displayed(value, (style and style.format_str) or "General")

    with _translate_errors():
        for row in sheet.get_rows():
            yield [text(cell) for cell in row[:COLUMNS_READ]]


@contextmanager
def _translate_errors() -> Iterator[None]:
    try:
        yield
    except Exception:  # openpyxl has no error of its own: a faulty file raises whatever it happens to hit.
        raise Invalid(UNREADABLE) from None
