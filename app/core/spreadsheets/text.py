"""Parsing delimited text (CSV, TSV)."""

import csv
from collections.abc import Iterator
from itertools import chain

import regex

from app.core.errors import Invalid

DELIMITERS = "\t,;|"
WHOLE_LINE = "\x1f"
"""A delimiter that never occurs, so that each line is one cell."""

_LINE = regex.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


def records(text: str, delimiter: str) -> Iterator[list[str]]:
    """Parse one record per spreadsheet row, including blank rows."""
    lines = _lines(text)
    for number, first in enumerate(lines, 1):  # The reader takes any further lines of the same record.
        reader = csv.reader(chain([first], lines), delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            yield next(reader)
        except csv.Error:
            if reader.line_num > 1 or first.count('"') % 2:
                raise Invalid(f'Row {number}: a quote mark (") opens a cell and never closes it.') from None
            yield _parse_literal_quotes(first, delimiter)


def _parse_literal_quotes(line: str, delimiter: str) -> list[str]:
    """Parse a line whose quotation marks are literal text, such as: "Stop!" she said."""
    mark = regex.escape(delimiter)
    cell = regex.compile(rf'(?:^|{mark})(?: *"((?:[^"]|"")*+)" *(?={mark}|$)|((?:"[^"]*+"|[^{mark}])*+))')
    return [quoted.replace('""', '"') or plain for quoted, plain in cell.findall(line.rstrip("\r\n"))]


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in _LINE.finditer(text))
