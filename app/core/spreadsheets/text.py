"""Encoding detection and parsing of delimited text (CSV, TSV)."""

import codecs
import csv
from collections.abc import Iterator
from itertools import chain

import regex

from app.core.errors import Invalid

DELIMITERS = "\t,;|"
WHOLE_LINE = "\x1f"
"""A delimiter that never occurs, so that each line is one cell."""

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # Before UTF-16's mark, with which it begins.
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_ZEROS_IN_UTF16 = 4
"""NUL bytes in the shortest UTF-16 heading. Fewer are strays in another encoding."""
_SAVE_AS_UTF8 = "Save the file as “CSV UTF-8” or as XLSX."
# Any bytes can be read as Windows-1252. Other code pages give themselves away by what no Western text has: a
# run of accented letters, or a symbol or a capital inside a word.
_MOJIBAKE = regex.compile(
    r"""\ufffd | [¡-ÿ]{4} | \p{Ll}[ŽŠŒŸÀ-ÖØ-Þ‚ƒ„†‡ˆ‰˜] | \p{L}[¢-¦¨¬¯±³µ¶¸¹¼-¾÷]\p{Ll} | \p{Ll}{3}[³¹]
    | [£¥¯]\p{Ll} | Ã[\xa0-\xbf]""",
    regex.X,
)
_LINE = regex.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")


def decode(content: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and content.rstrip(b"\0").count(0) >= _ZEROS_IN_UTF16:
        encoding = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise Invalid(f"The file is damaged, or is not a spreadsheet. {_SAVE_AS_UTF8}") from None
    text = content.decode("cp1252", errors="replace")
    for number, line in enumerate(_lines(text), 1):
        if odd := _MOJIBAKE.search(line):
            seen = line[max(0, odd.start() - 12) : odd.end() + 12].strip()
            raise Invalid(f"Row {number}: “{seen}” is in an encoding that cannot be told. {_SAVE_AS_UTF8}")
    return text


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
