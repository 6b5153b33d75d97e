"""Reading tables in markup: OpenDocument, and the HTML and XML that school systems save as “.xls”."""

from collections.abc import Iterator
from html.parser import HTMLParser
from xml.etree.ElementTree import Element, ParseError

import regex
from defusedxml.ElementTree import fromstring

from app.core.errors import Invalid
from app.core.spreadsheets.archive import MEGABYTE, ZipArchive
from app.core.spreadsheets.workbook import COLUMNS_READ, UNPACKED_MEGABYTES, UNREADABLE

_XML_WORKBOOK = regex.compile(rb"<(?:\w+:)?Workbook\b|<office:document\b")
_HTML = regex.compile(r"\s*<(?:!doctype|!--|\?xml|html|head|meta|body|style|div|table)\b", regex.I)
_CHARSET = regex.compile(rb"<meta[^>]*charset=[\"']?([\w-]+)", regex.I)
_HEAD_BYTES = 4096
_MAX_ROWS = 2**16
"""Rows read of a sheet. An OpenDocument sheet often ends in one empty row, repeated a million times."""


def is_open_document(archive: ZipArchive) -> bool:
    return "content.xml" in archive.files


def open_document_sheets(archive: ZipArchive) -> dict[str, Iterator[list[str]]]:
    return xml_sheets(archive.read("content.xml", most_bytes=UNPACKED_MEGABYTES * MEGABYTE))


def is_xml_workbook(content: bytes) -> bool:
    head = content[:_HEAD_BYTES]
    return b"<?xml" in head[:16] and _XML_WORKBOOK.search(head) is not None


def xml_sheets(content: bytes) -> dict[str, Iterator[list[str]]]:
    """The visible sheets of OpenDocument's XML or of Excel 2003's."""
    try:
        root = fromstring(content)
    except (ParseError, LookupError, ValueError):
        raise Invalid(UNREADABLE) from None
    hidden = {
        _attribute(style, "name")
        for style in root.iterfind(".//{*}style")
        if any(_attribute(each, "display") == "false" for each in style)
    }
    found = [each for each in root.iterfind(".//{*}table") if _attribute(each, "style-name") not in hidden]
    found += [each for each in root.iterfind("{*}Worksheet") if each.find(".//{*}Visible") is None]
    if not found:
        raise Invalid(UNREADABLE)
    return {_attribute(sheet, "name"): _xml_records(sheet) for sheet in found}


def _name(tag: str) -> str:
    return tag.rpartition("}")[2].lower()


def _attribute(element: Element, name: str) -> str:
    return next((value for key, value in element.attrib.items() if _name(key) == name), "")


def _count(typed: str | None, most: int) -> int:
    return min(int(typed), most) if typed and regex.fullmatch("[0-9]{1,9}", typed) else 0


def _xml_records(sheet: Element) -> Iterator[list[str]]:
    number = 0
    for row in (each for each in sheet.iter() if _name(each.tag) in ("table-row", "row")):
        cells: list[str] = []
        for cell in row[:COLUMNS_READ]:
            cells += [""] * (_count(_attribute(cell, "index"), COLUMNS_READ) - 1 - len(cells))
            cells += [_text_of(cell)] * (
                _count(_attribute(cell, "number-columns-repeated"), COLUMNS_READ) or 1
            )
            cells += [""] * _count(_attribute(cell, "mergeacross"), COLUMNS_READ)
        skipped = max(_count(_attribute(row, "index"), _MAX_ROWS) - 1 - number, 0)
        copies = _count(_attribute(row, "number-rows-repeated"), _MAX_ROWS) or 1
        empty: list[str] = []
        for record in [empty] * skipped + [cells[:COLUMNS_READ] if any(cells) else empty] * copies:
            if (number := number + 1) > _MAX_ROWS:
                return
            yield record


def _text_of(cell: Element) -> str:
    """A cell's paragraphs, without its comment."""
    paragraphs = [each for each in cell if _name(each.tag) in ("p", "data")]
    for paragraph in paragraphs:
        for each in paragraph.iter():
            if _name(each.tag) in ("s", "tab", "line-break") and not each.text:
                each.text = " "
    return " ".join("".join(each.itertext()) for each in paragraphs)


def declared_charset(content: bytes) -> str | None:
    found = _CHARSET.search(content[:_HEAD_BYTES])
    return found[1].decode() if found else None


def is_html_table(text: str) -> bool:
    return _HTML.match(text) is not None and "<table" in text.lower()


def html_records(text: str) -> Iterator[list[str]]:
    parser = _TableParser()
    try:
        parser.feed(text)
    except AssertionError:  # How Python's parser refuses a faulty declaration.
        raise Invalid(UNREADABLE) from None
    return (["".join(cell) for cell in row] for row in parser.rows)


class _TableParser(HTMLParser):
    """Collects the rows of a page's tables. A merged cell's text stands in its first row and column."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[list[str]]] = []
        self._cell: list[str] | None = None
        self._last_row_covered: dict[int, int] = {}

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            row, self._cell = self.rows[-1], []
            while self._last_row_covered.get(len(row), 0) >= len(self.rows):
                row.append([])
            down = _count(dict(attrs).get("rowspan"), _MAX_ROWS)
            for across in range(_count(dict(attrs).get("colspan"), COLUMNS_READ) or 1):
                if len(row) < COLUMNS_READ:
                    self._last_row_covered[len(row)] = len(self.rows) + down - 1
                    row.append([] if across else self._cell)
        elif tag in ("br", "p", "div"):
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table"):
            self._cell = None

    def handle_data(self, data: str) -> None:
        if self._cell is not None and self.cdata_elem is None:
            self._cell.append(data)
