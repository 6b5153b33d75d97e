"""Rosters as school systems export them, and pupils who have accounts already."""

import html
import re

import pytest

from app.core.errors import Invalid
from app.core.spreadsheets.encodings import UnknownEncoding, decode
from app.core.spreadsheets.table import ReadOptions, read_pasted, read_table
from app.features.accounts import service as accounts
from app.features.imports import sources
from app.features.imports.pupils import listed_in
from app.features.imports.roster_columns import COLUMNS
from tests.support.classes import as_zip, cards_on, gradebook, make_class, send_file
from tests.support.old_excel import as_xls
from tests.support.web import text_of

pytestmark = pytest.mark.only_on("sqlite")
BOTH = ["Inés Peña", "Kofi Mensah"]


def as_ods(*rows):
    def cell(text):
        note = "<o:annotation><x:p>A comment</x:p></o:annotation>"
        return f"<t:table-cell>{note}<x:p>{text.replace(' ', '<x:s/>')}</x:p></t:table-cell>"

    padding = '<t:table-cell t:number-columns-repeated="16000"/>'
    body = "".join(f"<t:table-row>{''.join(map(cell, row))}{padding}</t:table-row>" for row in rows)
    body += f'<t:table-row t:number-rows-repeated="1048000">{padding}</t:table-row>'
    content = (
        f'<o:d xmlns:o="urn:o" xmlns:t="urn:t" xmlns:x="urn:x"><t:table t:name="A">{body}</t:table></o:d>'
    )
    return as_zip({"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content})


def pupils_in(content):
    return listed_in(read_table(content.encode() if isinstance(content, str) else content, COLUMNS).rows)


EXPORTS = {
    "canvas": 'Student,ID,SIS Login ID,Essay\n,,,Manual Posting\n  Points Possible,,,5\n"Peña, Inés",1,,4\n'
    '"Mensah, Kofi",2,,3\n"Student, Test",3,9ac,',
    "classroom": "Last Name,First Name,Poem\nDate,,1 May\nPoints,,10\nClass average,,7\n"
    "Peña,Inés,8\nMensah,Kofi,6",
    "google admin": "First Name [Required],Last Name [Required]\nInés,Peña\nKofi,Mensah",
    "oneroster": "status,enabledUser,role,givenName,familyName\nactive,true,student,Inés,Peña\n"
    "active,true,guardian,Eva,Peña\nactive,false,student,Al,Gone\ntobedeleted,true,student,Bo,Gone\n"
    "active,true,aide,Cy,Help\nactive,true,student,Kofi,Mensah",
    "a row for each group": "Name,Student ID,Group\nInés Peña,1,A\nInés Peña,1,B\nKofi Mensah,2,A",
    "name is the surname": "Name;Vorname\nPeña;Inés\nMensah;Kofi",
    "name is the whole": "Name,First name\nInés Peña,Inés\nKofi Mensah,Kofi",
    "french": "Nom;Prénom;Adresse de courriel\nPeña;Inés;\nMensah;Kofi;\nEffectif : 2;;",
    "spanish": "Nombre,Apellido(s)\nInés,Peña\nKofi,Mensah\n2 alumnos,",
    "italian": "Cognome,Nome\nPeña,Inés\nMensah,Kofi",
    "polish": "Imię;Nazwisko\nInés;Peña\nKofi;Mensah",
    "turkish": "ADI;SOYADI\nInés;Peña\nKofi;Mensah",
    "footers": "Name\nInés Peña\nKofi Mensah\n-----\nTotal\nPrinted on 3 May\nPage 1 of 1\nStudents: 2",
    "ods": as_ods(["Name"], ["Inés Peña"], ["Kofi Mensah"]),
    "xls": as_xls(["Name", "ID"], ["Inés Peña", 7], ["Kofi Mensah", 8]),
    "html": "<table><tr><td colspan=2>7B<tr><th>Set<th>Name<tr><td rowspan=2>A<td>In&eacute;s<br>Peña"
    "<tr><td><b>Kofi</b> Mensah</table>",
    "excel 2003 xml": '<?xml version="1.0"?><Workbook xmlns="urn:s" xmlns:s="urn:s"><Worksheet s:Name="A">'
    + "<Table>"
    + "".join(f'<Row><Cell s:Index="2"><Data>{each}</Data></Cell></Row>' for each in ["Name", *BOTH])
    + "</Table></Worksheet></Workbook>",
}


@pytest.mark.parametrize("kind", EXPORTS)
def test_an_export_gives_its_pupils_and_nobody_else(kind):
    assert [pupil.name for pupil in pupils_in(EXPORTS[kind])[0]] == BOTH


@pytest.mark.parametrize(
    ("rows", "names"),
    [
        ("First name,Surname\nLi,Li\nAna Sofia Cruz,Cruz", ["Li Li", "Ana Sofia Cruz Cruz"]),
        ("名,姓\n芳,王", ["王芳"]),
        ("Voornaam;Tussenvoegsel;Achternaam\nTim;van der;Berg", ["Tim van der Berg"]),
        ("Nombre;Primer apellido;Segundo apellido\nEva;Gil;Gil", ["Eva Gil Gil"]),
        ("Name\nJimmy Page\nPage Turner\nYui Date\nSum", ["Jimmy Page", "Page Turner", "Yui Date", "Sum"]),
        ("Student\n1. Eva Gil\n2) Li Na", ["Eva Gil", "Li Na"]),
        ("1.\tEva Gil\n2.\tLi Na", ["Eva Gil", "Li Na"]),
        ("Eva\nAd\nIme", ["Eva", "Ad", "Ime"]),
    ],
)
def test_pasted_names_are_put_together_whole(rows, names):
    assert [pupil.name for pupil in listed_in(read_pasted(rows, COLUMNS).rows)[0]] == names


def test_lessons_come_from_an_open_document_too():
    source = sources.from_file(as_ods(["Lektion", "Satz"], ["W2", "Sleep well."]), most_bytes=1)
    assert [(row.cells["lesson"], row.cells["text"]) for row in source.table.rows] == [("W2", "Sleep well.")]


WESTERN = (
    "Søren Ærø|Hélène Lefèvre|João Gonçalves|Iñaki Muñoz|Jürgen Weiß|Niccolò Forlì|Anaïs Benoît|Åsa Öberg"
)
OTHERS = {
    "cp1250": "Zdeněk Kovář|Tomáš Kučera|Ivana Petrović|Łukasz Dębski|Ola Kamińska|Gergő Szűcs|Ştefan Pârvu",
    "cp1254": "Şule Aydın|Uğur Koç|Barış Öztürk",
    "cp1257": "Pēteris Kalniņš|Līga Ozola|Eglė Žukauskaitė",
    "cp1251": "Анна Орлова",
    "gb18030": "李娜",
    "cp932": "山田はな",
    "mac-roman": "Zoë Léger",
}


@pytest.mark.parametrize("name", [*WESTERN.split("|"), "Þóra Guðrún", "Miloš Novák", "Çelik Gül", "£5, 20°C"])
def test_windows_1252_is_read_unasked(name):
    assert decode(name.encode("cp1252")).text == name


@pytest.mark.parametrize(("codec", "name"), [(c, name) for c in OTHERS for name in OTHERS[c].split("|")])
def test_another_code_page_is_read_rightly_or_offered_and_never_misread(codec, name):
    content = name.encode(codec)
    try:
        readings = [decode(content).text]
    except UnknownEncoding as doubt:
        readings = [decode(content, option.codec).text for option in doubt.options]
    assert name in readings


@pytest.mark.parametrize("codec", ["cp1250", "cp1254", "cp1257"])
def test_a_few_names_are_enough_to_tell_a_latin_code_page(codec):
    assert decode(OTHERS[codec].encode(codec)).text == OTHERS[codec]


def test_a_wrong_choice_of_encoding_or_columns_names_the_cause():
    with pytest.raises(Invalid, match="cannot be read as “hex”"):
        decode(b"\xe9", "hex")
    with pytest.raises(Invalid, match="“age” is no column"):
        read_table(b"Eva,9", COLUMNS, ReadOptions(columns=["name", "age"]))


def test_the_teacher_chooses_the_encoding_and_the_columns_in_the_preview(site, teacher):
    address = f"{make_class(teacher)}/roster"
    content = "7Б;;\nОрлова;Анна;anna@example.org\n".encode("cp1251")
    assert re.search(
        r'value="cp1251" *>\s*<span><bdi>Б, Орлова, Анна', send_file(teacher, address, content).text
    )
    assert send_file(teacher, address, content, encoding="cp1251").text.count('<select name="column"') == 3
    choices = {"encoding": "cp1251", "column": ["last_name", "first_name", "email"], "first_row": "2"}
    assert list(cards_on(send_file(teacher, address, content, **choices, confirmed="true"))) == [
        "анна.орлова"
    ]


def test_the_preview_names_the_rows_left_out_and_the_id_and_address_are_kept(site, teacher):
    address = f"{make_class(teacher)}/roster"
    rows = 'Student,ID,SIS User ID,SIS Login ID\nPoints Possible,,,\n"Gil, Eva",9,007,eva@example.org'
    assert "Row 2, “Points Possible”, is left out" in text_of(teacher.post(address, pasted=rows))
    teacher.post(address, pasted=rows, confirmed="true")
    with site.ctx.transactions() as db:
        eva = accounts.find(db, "eva.gil")
        assert (eva.name, eva.student_id, eva.email) == ("Eva Gil", "007", "eva@example.org")


def enrol(teacher, address, rows, **choices):
    """The usernames of the new accounts."""
    return list(cards_on(teacher.post(f"{address}/roster", pasted=rows, confirmed="true", **choices)))


def offers(page):
    return {
        html.unescape(text): value for value, text in re.findall(r'value="(\d+:\w+)"[^>]*>([^<]+)', page.text)
    }


@pytest.mark.only_on("sqlite", "postgresql")
def test_a_second_class_a_rename_and_a_removal_make_no_second_account(site, teacher):
    first, second, rows = make_class(teacher), make_class(teacher, name="Club"), "Eva Gil\n李娜\nKofi"
    usernames = enrol(teacher, first, rows)
    with site.ctx.transactions.begin() as db:
        accounts.find(db, "李娜").name = "Lina"
        kofi = accounts.find(db, "kofi").id
    teacher.post(f"{first}/learners/{kofi}/remove")
    assert "Kofi (kofi) · removed earlier" in offers(teacher.post(f"{second}/roster", pasted=rows))
    assert enrol(teacher, second, rows) == []
    assert set(gradebook(teacher, second)) == set(usernames)


def test_a_namesake_may_get_a_new_account_and_two_namesakes_need_a_choice(teacher):
    first, second, third = (make_class(teacher, name=name) for name in "ABC")
    enrol(teacher, first, "Li Na")
    assert enrol(teacher, second, "Li Na", account="1:new") == ["li.na2"]
    page = teacher.post(f"{third}/roster", pasted="Li Na", confirmed="true")
    assert "Li Na may be “li.na” or “li.na2”" in text_of(page)
    enrol(teacher, third, "Li Na", account=offers(page)["Li Na (li.na2) · B"])
    assert list(gradebook(teacher, third)) == ["li.na2"]


def test_an_id_tells_namesakes_apart_and_a_parents_address_joins_no_siblings(teacher):
    first, second = make_class(teacher), make_class(teacher, name="Club")
    enrol(teacher, first, "name,id,email\nLi Na,1,\nLi Na,2,\nEva Gil,3,gil@example.org")
    rows = "name,id,email\nLi Na,2,\nLeo Gil,3,gil@example.org"
    assert enrol(teacher, second, rows) == ["leo.gil"]
    assert set(gradebook(teacher, second)) == {"li.na2", "leo.gil"}


def test_another_teachers_pupil_is_neither_offered_nor_taken(site, teacher):
    colleague = site.member("colleague", "teacher")
    enrol(colleague, make_class(colleague), "Eva Gil")
    with site.ctx.transactions() as db:
        eva = accounts.find(db, "eva.gil").id
    address = make_class(teacher)
    page = teacher.post(f"{address}/roster", pasted="Eva Gil", account=f"1:{eva}", confirmed="true")
    assert (page.status_code, offers(page), gradebook(teacher, address)) == (422, {}, {})
