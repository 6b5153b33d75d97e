"""Writing CSV and XLSX, with protection against formula injection."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass

import regex
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

# Where lists are parted by semicolons, Excel starts a new cell at each one, in quotes or not.
_FORMULA_START = regex.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]*[=+\-@＝＋－＠])")
_NOT_IN_XML = regex.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_MAX_SHEET_NAME_LENGTH = 31
_NARROWEST, _WIDEST = 10, 40


@dataclass(frozen=True)
class Sheet:
    """A named sheet whose first row is the header."""

    name: str
    rows: Sequence[Sequence[str | int | None]]


def as_csv(sheet: Sheet) -> bytes:
    """CSV in UTF-8 with a BOM, for Excel. Text that could start a formula gets an apostrophe."""
    content = io.StringIO()
    csv.writer(content).writerows(
        [_FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell for cell in row]
        for row in sheet.rows
    )
    return content.getvalue().encode("utf-8-sig")


def as_xlsx(sheets: Sequence[Sheet]) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    for sheet in sheets:
        name = regex.sub(r"[\\/*?:\[\]'\p{C}]", " ", sheet.name)[:_MAX_SHEET_NAME_LENGTH].strip()
        page = book.create_sheet(name or None)
        for number, row in enumerate(sheet.rows, 1):
            for column, value in enumerate(row, 1):
                if isinstance(value, str):
                    cell = page.cell(number, column, _NOT_IN_XML.sub("", value))
                    cell.data_type, cell.quotePrefix = "s", True  # It stays text when edited, too.
                else:
                    page.cell(number, column, value)
        for column, values in enumerate(zip(*sheet.rows, strict=True), 1):
            width = max(len(str(value or "")) for value in values) + 2
            page.column_dimensions[get_column_letter(column)].width = min(max(width, _NARROWEST), _WIDEST)
            heading = page.cell(1, column)
            heading.font, heading.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
        page.freeze_panes = "B2"
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
