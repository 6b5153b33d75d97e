"""A minimal Excel 97 (BIFF8) file, as no maintained library writes one."""

import struct

_END, _FREE, _TABLE = -2, -1, -3
_STREAM_SECTORS = 8


def as_xls(*rows):
    """One sheet of text and number cells, in a compound file with one 4 kB stream."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HHHHII", 0x600, kind, 0, 1997, 0, 0))

    def cell(row, column, value):
        place = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, place + struct.pack("<d", value))

    def book(sheet_offset):
        font = record(0x31, struct.pack("<HHHHHBBBBBB", 200, 0, 0x7FFF, 400, 0, 0, 0, 0, 0, 1, 0) + b"A")
        style = record(0xE0, struct.pack("<HHH", 0, 0, 0xFFF5) + bytes(14))
        sheet = record(0x85, struct.pack("<IHBB", sheet_offset, 0, 1, 0) + b"A")
        return start(5) + font + style + sheet + record(0xA)

    def entry(name, kind, child, first, size):
        links = struct.pack("<HBBiii", 2 * len(name) + 2, kind, 1, -1, -1, child)
        return name.encode("utf-16-le").ljust(64, b"\0") + links + bytes(36) + struct.pack("<iQ", first, size)

    cells = b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
    stream = (book(len(book(0))) + start(0x10) + cells + record(0xA)).ljust(512 * _STREAM_SECTORS, b"\0")
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16) + struct.pack("<5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<118i", 0, 1, 1, 0, 4096, _END, 0, _END, 0, 0, *[_FREE] * 108)
    chain = [_TABLE, _END, *range(3, _STREAM_SECTORS + 2), _END]
    table = struct.pack("<128i", *chain, *[_FREE] * (128 - len(chain)))
    directory = entry("Root Entry", 5, 1, _END, 0) + entry("Workbook", 2, -1, 2, len(stream))
    return header + table + directory.ljust(512, b"\0") + stream
