import codecs
import csv
import datetime
import io
import struct
import tracemalloc
import unicodedata
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from app.core.errors import Invalid
from app.core.spreadsheets.archive import ZipArchive
from app.core.spreadsheets.table import read_pasted, read_table
from app.core.spreadsheets.writing import Sheet, as_csv, as_xlsx
from app.features.imports import roster_columns, sources
from tests.support.classes import as_workbook, as_zip

HEADER = ("name", "username", "first_language")
PUPILS = [
    ("José Núñez", "jose", "Spanish"),
    ("O’Neil, Zoë", "", ""),
    ('Ana "Annie" Li; Jr', "007", "Português"),
]


def written(*rows, delimiter=",", newline="\r\n", **options):
    content = io.StringIO()
    csv.writer(content, delimiter=delimiter, lineterminator=newline, **options).writerows(rows)
    return content.getvalue()


def pupils_in(content):
    rows = read_table(content, roster_columns.COLUMNS).rows
    return [tuple(row.cells[name] for name in HEADER) for row in rows]


def texts_in(content):
    return [row.cells["text"] for row in read_table(content, sources.COLUMNS).rows]


def on_a_later_sheet(book):
    book.create_sheet("Read me", 0)["A1"] = "One pupil on each row."
    hidden = book.create_sheet("Last year")
    hidden.append(["name"])
    hidden.sheet_state = "hidden"


CLEAN = written(HEADER, *PUPILS)
SAVED = {
    "csv": CLEAN.encode(),
    "tsv": written(HEADER, *PUPILS, delimiter="\t").encode(),
    "semicolons": written(HEADER, *PUPILS, delimiter=";").encode(),
    "a sep line": ("sep=;\r\n" + written(HEADER, *PUPILS, delimiter=";")).encode(),
    "every cell quoted": written(HEADER, *PUPILS, quoting=csv.QUOTE_ALL).encode(),
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": written(HEADER, *PUPILS, delimiter="\t").encode("utf-16"),
    "utf-16, big end first": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": written(HEADER, *PUPILS, delimiter=";").encode("cp1252"),
    "loose accents": unicodedata.normalize("NFD", CLEAN).encode(),
    "old mac lines": written(HEADER, *PUPILS, newline="\r").encode(),
    "a title": ("Class 7B, autumn; name list\n\n" + CLEAN).encode(),
    "a padded title": written(("Class 7B", "", ""), HEADER, *PUPILS, delimiter=";").encode(),
    "blank rows": written(
        (), HEADER, ("", "", ""), PUPILS[0], (), (" ",), *PUPILS[1:], ("", "", "")
    ).encode(),
    "other headings": written((" NAME ", "User Name", "First Language (optional)"), *PUPILS).encode(),
    "another order": written(*(row[::-1] for row in (HEADER, *PUPILS))).encode(),
    "other columns": written(("", "No.", *HEADER), *(("", "1", *row) for row in PUPILS)).encode(),
    "padded cells": written(HEADER, *([f"\xa0{cell}\u200b " for cell in row] for row in PUPILS)).encode(),
    "a stray zero byte": CLEAN.replace("José", "Jo\0sé").encode(),
    "colour codes": CLEAN.replace("José", "\x1b[32mJosé\x1b[0m").encode(),
    "a code fence": f"```csv\n{CLEAN}```\n".encode(),
    "two lists": written(HEADER, PUPILS[0], HEADER, *PUPILS[1:]).encode(),
    "xlsx": as_workbook(HEADER, *PUPILS),
    "xlsx with a title": as_workbook(
        ["Class 7B"], [], [None, *HEADER], [], *([None, *row] for row in PUPILS)
    ),
    "xlsx with more sheets": as_workbook(HEADER, *PUPILS, edit=on_a_later_sheet),
}


@pytest.mark.parametrize("kind", SAVED)
def test_a_roster_reads_the_same_however_it_was_saved(kind):
    assert pupils_in(SAVED[kind]) == PUPILS


def test_pasted_cells_read_as_the_file_does_and_a_pasted_list_needs_no_header():
    cells = read_pasted(written(HEADER, *PUPILS, delimiter="\t"), roster_columns.COLUMNS).rows
    assert [tuple(row.cells[name] for name in HEADER) for row in cells] == PUPILS
    names = read_pasted("Li, Ana\n\nBo\n", roster_columns.COLUMNS).rows
    assert [(row.number, row.cells["name"]) for row in names] == [(1, "Li, Ana"), (3, "Bo")]
    with pytest.raises(Invalid, match="heading “name”"):
        read_pasted("Ana\tana\nBo\tbo", roster_columns.COLUMNS)


def test_a_single_column_keeps_its_commas_and_quotes_whether_or_not_they_were_escaped():
    texts = ["Well, yes; no.", '"Stop!" she said.', 'He said, "Go".', "text"]
    assert texts_in("\n".join(["Text", *texts]).encode()) == texts
    assert texts_in(written(["text"], *([text] for text in texts)).encode()) == texts


def test_quotes_that_no_program_escaped_stay_text_among_other_columns():
    assert texts_in(b'lesson,text\n"A, B","Stop, now!" she said\nA,"Two\nlines"') == [
        '"Stop, now!" she said',
        "Two lines",
    ]


def test_what_excel_made_into_a_number_or_a_formula_is_read_as_it_shows():
    def formats(book):
        for cell, pattern in {"A3": "0%", "A4": '"$"#,##0.00', "A5": "000"}.items():
            book.active[cell].number_format = pattern

    rows = ["text"], [1999], [0.25], [12.5], [7], [datetime.time(7, 30)], [True], ["=1+1"]
    assert texts_in(as_workbook(*rows, edit=formats)) == [
        "1999",
        "25%",
        "$12.50",
        "007",
        "7:30",
        "TRUE",
        "=1+1",
    ]


@pytest.mark.parametrize(
    ("value", "pattern", "shown"),
    [
        (0.5, "# ?/?", "1/2"),
        (2.75, "# ??/??", "2 3/4"),
        (0.5, "# ?/8", "4/8"),
        (3, "# ?/?", "3"),
        (1234567, "#,##0", "1,234,567"),
        (2.5, "0", "3"),
        (4.99, "#,##0.00\\ [$€-407]", "4.99 €"),
        (3, '0" kg"', "3 kg"),
        (datetime.time(14, 30), "h:mm AM/PM", "2:30 PM"),
        (datetime.time(7, 5, 9), "h:mm:ss", "7:05:09"),
        (datetime.time(0, 3, 20), "mm:ss", "03:20"),
        (datetime.timedelta(hours=25, minutes=30), "[h]:mm", "25:30"),
        (datetime.datetime(2026, 5, 3, 9, 15), "d mmm yyyy hh:mm", "3 May 2026 09:15"),
        (datetime.datetime(2026, 1, 2), "m/d", "1/2"),
        (datetime.datetime(2026, 5, 3), "mm-dd-yy", "3 May 2026"),
        ("Two_x000D_\nlines", "General", "Two lines"),
    ],
)
def test_a_formatted_cell_is_read_as_excel_shows_it(value, pattern, shown):
    def formats(book):
        book.active["A2"].number_format = pattern

    assert texts_in(as_workbook(["text"], [value], edit=formats)) == [shown]


def test_rows_keep_the_numbers_that_a_spreadsheet_shows_and_unknown_columns_are_named():
    rows = ["Title"], [], ["name", "Parent"], ["Ana\nLi", "a@example.org"], [], ["Bo", ""]
    for content in (written(*rows).encode(), as_workbook(*rows)):
        table = read_table(content, roster_columns.COLUMNS)
        assert ([row.number for row in table.rows], table.ignored) == ([4, 6], ["Parent"])


def second_sheet(book):
    book.create_sheet("7C").append(["name"])


REFUSED = {
    "It is empty": b"",
    "heading “name”. Row 1 has “Ana,ana”": b"Ana,ana\nBo,bo",
    "no rows to import": b"name,username\n,\n",
    "Two columns have the heading “name”": b"name,Name\nAna,Li",
    "Row 3 has more cells than the header": b"name,username\nBo,bo\nLi, Ana,ana",
    "Row 2: a quote mark": b'name,username\n"Ana,ana\nBo,bo\n"Cy",cy',
    "Row 2 has “#N/A”": b"name,username\n#N/A,ana",
    "Row 2: “Èâàí” is in an encoding": "name\nИван".encode("cp1251"),
    "Row 3: “Íõ·¼” is in an encoding": "name\nAna\n王芳".encode("gbk"),
    "Row 2: “JosŽ” is in an encoding": "name\nJosé".encode("mac-roman"),
    "damaged, or is not a spreadsheet": CLEAN.encode("utf-16")[:-1],
    "old Excel file": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "damaged or cut off": as_workbook(HEADER)[:-200],
    "not a spreadsheet that can be read": as_zip({"content.xml": "<a/>"}),
    "“Sheet” and “7C” both": as_workbook(HEADER, *PUPILS, edit=second_sheet),
    "more than 2000 rows": b"name\n" + b"Ana\n" * 2001,
    "larger than 5 MB": b"name\n" + b"a" * 5 * 2**20,
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_read_for_certain_is_refused_with_the_cause(message):
    with pytest.raises(Invalid, match=message):
        pupils_in(REFUSED[message])


def peak_megabytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


def test_a_workbook_that_unpacks_to_too_much_is_refused_unread_even_if_it_gives_a_false_size():
    honest = as_zip({"[Content_Types].xml": b" " * 30 * 2**20})
    false = honest.replace(struct.pack("<I", 30 * 2**20), struct.pack("<I", 100))

    def refuse():
        for content, message in ((honest, "unpacks to more than 20 MB"), (false, "damaged")):
            with pytest.raises(Invalid, match=message):
                pupils_in(content)

    assert peak_megabytes(refuse) < 2


def test_a_workbook_cannot_define_entities():
    with zipfile.ZipFile(io.BytesIO(as_workbook(["name"], ["Ana"]))) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    for name in [name for name in parts if b">Ana<" in parts[name]]:
        parts[name] = b'<!DOCTYPE d [<!ENTITY e "Bo">]>' + parts[name].replace(b">Ana<", b">&e;<")
    with pytest.raises(Invalid, match="not a spreadsheet that can be read"):
        pupils_in(as_zip(parts))


@pytest.mark.parametrize("path", ["../a.wav", "audio/../../a.wav", "/tmp/a.wav", "C:\\a.wav", "..\\a.wav"])
def test_neither_a_zips_file_nor_a_cell_may_point_outside_it(path):
    with pytest.raises(Invalid, match="points outside the ZIP"):
        ZipArchive(as_zip({path: b""}), most_megabytes=1)
    with pytest.raises(Invalid, match="points outside the ZIP"):
        ZipArchive(as_zip({"a.wav": b""}), most_megabytes=1).find(path, folder="")


def test_a_zip_beyond_a_limit_is_refused():
    with pytest.raises(Invalid, match="more than 5000 files"):
        ZipArchive(as_zip(dict.fromkeys(map(str, range(5001)), b""), zipfile.ZIP_STORED), most_megabytes=1)
    with pytest.raises(Invalid, match="unusual way"):
        ZipArchive(as_zip({"a": b""}, zipfile.ZIP_BZIP2), most_megabytes=1)
    with pytest.raises(Invalid, match="“a” is larger than 1 MB"):
        ZipArchive(as_zip({"a": bytes(2**20 + 1)}), most_megabytes=2).read("a", most_bytes=2**20)


def test_a_zipped_folder_is_read_as_a_mac_or_windows_makes_it():
    files = {
        "Week 1/": b"",
        "Week 1/list.CSV": "text\ncafé".encode(),
        "Week 1/~$list.xlsx": b"lock",
        "Week 1/notes.txt": b"Not the list",
        unicodedata.normalize("NFD", "Week 1/audio/Café.WAV"): b"sound",
        "__MACOSX/Week 1/._list.CSV": b"tags",
    }
    source = sources.from_file(as_zip(files), most_bytes=100)
    assert source.table.rows[0].cells["text"] == "café"
    assert {source.recording(name) for name in ("audio\\café.wav", "./audio/Café.WAV", "café.wav")} == {
        b"sound"
    }


WORDS = st.text(
    st.sampled_from("aé王ب,;|\"'=") | st.characters(categories=["Ll"], max_codepoint=0x24F), min_size=1
)


@given(
    st.lists(st.tuples(WORDS, WORDS, WORDS), min_size=1),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_whatever_the_csv_module_writes_is_read_back(rows, delimiter, encoding):
    assert pupils_in(written(HEADER, *rows, delimiter=delimiter).encode(encoding)) == rows


@given(st.sampled_from(["csv", "utf-16", "xlsx"]), st.floats(0, 1), st.binary(min_size=1, max_size=8))
def test_a_damaged_file_gives_rows_or_a_message_and_never_a_crash(kind, where, damage):
    place = int(where * len(SAVED[kind]))
    with suppress(Invalid):
        assert pupils_in(SAVED[kind][:place] + damage + SAVED[kind][place + len(damage) :])


FORMULAS = ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t=1", "＝1", "#N/A"]


def test_no_text_of_a_csv_export_starts_a_formula_whichever_delimiter_opens_it():
    content = as_csv(Sheet("", [[*FORMULAS, "a;=1", "Ana-Li", -5]])).decode("utf-8-sig")
    (cells,) = csv.reader(io.StringIO(content))
    assert [cell[0] for cell in cells[:7]] == ["'"] * 7
    assert cells[7:] == ["#N/A", "a;'=1", "Ana-Li", "-5"]


def test_an_xlsx_export_keeps_text_as_text_and_numbers_as_numbers():
    book = load_workbook(io.BytesIO(as_xlsx([Sheet("a/b: [c]" * 9, [[*FORMULAS, "bell\a", 5, None]])])))
    cells = [(cell.value, cell.data_type) for cell in book.active[1]]
    assert cells[:10] == [*((text, "s") for text in FORMULAS), ("bell", "s"), (5, "n")]
    assert len(book.active.title) <= 31
