"""Reading each visible XLSX sheet as records of displayed cell text."""

import datetime
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from zipfile import ZipFile

import regex
from openpyxl import load_workbook

from app.core.errors import Invalid
from app.core.spreadsheets.archive import MEGABYTE, ZipArchive

_UNPACKED_MEGABYTES = 20
_COLUMNS_READ = 100
_LAST_ROW = 2**20

# It warns of styles and drop-down lists that it would lose on saving. Nothing is saved here.
warnings.filterwarnings("ignore", module="openpyxl")


def is_workbook(archive: ZipArchive) -> bool:
    return "[Content_Types].xml" in archive.files


def sheets(content: bytes) -> dict[str, Iterator[list[str]]]:
    archive = ZipArchive(content, most_megabytes=_UNPACKED_MEGABYTES)
    # openpyxl would believe no size and unpack without limit, so it gets a copy made from bounded reads.
    copy = io.BytesIO()
    with ZipFile(copy, "w") as plain:
        for path in archive.files:
            plain.writestr(path, archive.read(path, most_bytes=_UNPACKED_MEGABYTES * MEGABYTE))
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
        typed_rows = formulas.iter_rows(max_col=_COLUMNS_READ, values_only=True)
        rows = zip(values.iter_rows(max_col=_COLUMNS_READ), typed_rows, strict=True)
        for number, (cells, typed) in enumerate(rows, 1):
            if number > _LAST_ROW:
                raise ValueError
            if typed.count(None) == len(typed):
                yield []
            else:
                yield [_displayed_text(cell, formula) for cell, formula in zip(cells, typed, strict=True)]


def _displayed_text(cell: Any, formula: object) -> str:
    match cell.value:
        case None:
            return formula if isinstance(formula, str) and cell.data_type == "n" else ""
        case bool(value):
            return str(value).upper()
        case int(value) | float(value):
            return _format_number(value, cell.number_format)
        case datetime.time() as value:
            return f"{value.hour}:{value.minute:02}"
        case datetime.date() as value:
            return f"{value.day} {value:%B %Y}"
        case value:
            return str(value)


def _format_number(value: float, pattern: str) -> str:
    """Apply an Excel number format, to recover typed text such as 25%, $12.50 or 007."""
    pattern = pattern.partition(";")[0]
    if regex.fullmatch("0+", pattern):
        return f"{value:0{len(pattern)}.0f}"
    decimals = len(found[1]) if (found := regex.search(r"\.(0+)", pattern)) else 0
    if "%" in pattern:
        return f"{value:.{decimals}%}"
    if currency := regex.search(r"(?<!\[)\p{Sc}", pattern):
        return f"{currency[0]}{value:,.{decimals}f}"
    return f"{value:.{decimals}f}" if decimals else f"{value:.15g}"


@contextmanager
def _translate_errors() -> Iterator[None]:
    try:
        yield
    except Exception:  # openpyxl has no error of its own: a faulty file raises whatever it happens to hit.
        raise Invalid("This is not a spreadsheet that can be read. Save it again as XLSX or CSV.") from None
