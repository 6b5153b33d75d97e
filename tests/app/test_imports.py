import io
import json
import zipfile

import pytest
from sqlalchemy import func, select
from typer.testing import CliRunner

from app.cli import cli
from app.core.errors import Invalid
from app.features.accounts import service as accounts
from app.features.lessons import service as lessons
from app.models.accounts import User
from app.models.lessons import Lesson
from tests.support.classes import as_workbook, as_zip, cards_on, gradebook, make_class, send_file
from tests.support.web import OTHER_SENTENCE, SENTENCE, text_of

ROSTER = "Name;Username;First language\nJosé Núñez;;es\nZoë O’Neil;Zoe;\nJosé Núñez;;Spanish\n"


def count(site, table):
    with site.ctx.transactions() as db:
        return db.scalar(select(func.count()).select_from(table))


def lesson_at(site, page):
    with site.ctx.transactions() as db:
        lesson = lessons.get(db, int(page.url.path.rpartition("/")[2]))
        return lesson, [item.prompt for item in lesson.items]


def stored_files(site):
    return {
        path for kind in ("references", "playback") for path in (site.settings.data_dir / kind).rglob("*/*")
    }


@pytest.fixture
def run(tmp_path, monkeypatch):
    """`run("roster", content, …)` gives the lines that `sayable import` prints for such a file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SAYABLE_DATA_DIR", str(tmp_path / "data"))

    def run(kind, content, *options):
        (tmp_path / "sheet").write_bytes(content)
        result = CliRunner().invoke(
            cli, ["import", kind, str(tmp_path / "sheet"), *options], catch_exceptions=False
        )
        assert result.exit_code == 0, result.output
        return result.stdout.splitlines()

    return run


def test_a_roster_is_previewed_then_stored_and_its_cards_sign_in(site, teacher):
    address = make_class(teacher)
    preview = send_file(teacher, f"{address}/roster", ROSTER.encode("cp1252"))
    assert "2 José Núñez jose.nunez New es 3 Zoë O’Neil zoe New 4 José Núñez jose.nunez2" in text_of(preview)
    assert count(site, User) == 1

    cards = cards_on(send_file(teacher, f"{address}/roster", ROSTER.encode("cp1252"), confirmed="true"))
    assert set(cards) == set(gradebook(teacher, address)) == {"jose.nunez", "zoe", "jose.nunez2"}
    pupil = site.guest()
    pupil.sign_in("zoe", cards["zoe"])
    assert pupil.is_signed_in
    with site.ctx.transactions() as db:
        assert [accounts.find(db, name).first_language for name in cards] == ["spanish", None, "spanish"]


def test_the_same_roster_again_adds_only_its_newcomer(teacher):
    address = make_class(teacher)
    teacher.post(f"{address}/roster", pasted=ROSTER, confirmed="true")
    assert list(cards_on(teacher.post(f"{address}/roster", pasted=f"{ROSTER}王芳", confirmed="true"))) == [
        "王芳"
    ]
    assert len(gradebook(teacher, address)) == 4


def test_a_roster_with_bad_rows_names_each_and_stores_none(site, teacher):
    rows = "name,username\nAna,ana\n,bo\nCy,c y\nDi,ANA\n"
    page = teacher.post(f"{make_class(teacher)}/roster", pasted=rows, confirmed="true")
    assert page.status_code == 422
    for fault in (
        "Row 3: The name is missing",
        "Row 4: Make a username",
        "Row 5: The username “ana” is in row 2",
    ):
        assert fault in text_of(page)
    assert f"{rows}</textarea>" in page.text
    assert count(site, User) == 1


def test_a_roster_enrols_a_teachers_own_learner_but_nobody_elses(site, teacher, learner):
    stranger = site.member("sam")
    make_class(site.member("colleague", "teacher"), stranger)
    make_class(teacher, learner)
    address = make_class(teacher, name="Club")
    for row, refusal in {
        "sam,sam": "Someone has the username",
        "colleague,colleague": "Someone has the username",
        "Other Lena,lena": "“lena” is lena",
    }.items():
        assert refusal in text_of(
            teacher.post(f"{address}/roster", pasted=f"name,username\n{row}", confirmed="true")
        )
    teacher.post(f"{address}/roster", pasted="name,username\nLena,lena", confirmed="true")
    assert list(gradebook(teacher, address)) == ["lena"]
    assert learner.is_signed_in


def test_lessons_are_previewed_with_guesses_marked_and_then_stored(site, teacher):
    sheet = as_workbook(
        ["Text", "Lesson", "Language"],
        ["Hello Oluwaseun", "A"],
        ["<b>hi</b>"],
        ["hola", "B", "Spanish"],
        ["adiós"],
    )
    before = count(site, Lesson)
    preview = send_file(teacher, "/teach/import", sheet).text
    assert 'Hello <mark class="guess">Oluwaseun</mark>' in preview
    assert "<b>hi" not in preview
    assert count(site, Lesson) == before
    page = send_file(teacher, "/teach/import", sheet, confirmed="true")
    assert "BSpanish · 2 items AEnglish (American) · 2 items" in text_of(page)


def test_one_wrong_recording_stores_no_lesson_and_leaves_no_file(site, teacher, reference):
    rows = f"text,audio\n{SENTENCE},a.wav\n{OTHER_SENTENCE},a.wav\n"
    before = count(site, Lesson)
    page = send_file(
        teacher, "/teach/import", as_zip({"l.csv": rows, "a.wav": reference.read_bytes()}), confirmed="true"
    )
    assert (page.status_code, "Row 2" in page.text, "Row 3: " in page.text) == (422, False, True)
    assert (count(site, Lesson), stored_files(site)) == (before, set())


def test_a_preview_names_each_row_whose_text_or_recording_is_unusable(teacher):
    rows = "text,language,audio\n?!,,\nhello,,gone.wav\nhello,,notes.wav\nhello,Elvish,\nhello,,../a.wav"
    page = text_of(send_file(teacher, "/teach/import", as_zip({"l.csv": rows, "notes.wav": "Not a sound"})))
    for fault in (
        "Row 2: The text has no words",
        "Row 3: The ZIP has no file “gone.wav”",
        "Row 4: “notes.wav”: ",
        "Row 5: “Elvish” is not a language tag",
        "Row 6: “../a.wav” points outside the ZIP",
    ):
        assert fault in page
    assert "in one ZIP" in text_of(teacher.post("/teach/import", pasted="text,audio\nhello,/etc/hostname"))


def test_an_exported_lesson_comes_back_whole_and_a_copy_is_the_same(
    site, teacher, learner, reading, reference, monkeypatch
):
    monkeypatch.setattr(site.ctx.jobs, "prepare_all", lambda items: {})
    lesson_id, (first, second, _) = teacher.lesson(SENTENCE, "a new record", "=1+1")
    teacher.post(f"/teach/lessons/{lesson_id}", title="Week/1", summary="Take your time.", language="en-GB")
    teacher.post(f"/teach/items/{second}/readings", chosen=[""] * 3, own=["", "", "R EH1 K ER0 D"])
    teacher.post(f"/teach/items/{first}/references", audio=reference)
    teacher.post(f"{learner.attempt(reading, item_id=first, language='en-GB').address}/mark", mark="poor")
    with site.ctx.transactions.begin() as db:
        own, marked = lessons.get_item(db, first).examples
        lengths = (1, 1, 1, 2, 1, 3, 2)
        own.edges = [
            [(2 * sum(lengths[:word]) + 2 * edge) / 12 for edge in range(size + 1)]
            for word, size in enumerate(lengths)
        ]
        assert marked.attempt_id

    exported = teacher.get(f"/teach/lessons/{lesson_id}/export")
    assert exported.headers["content-disposition"].endswith("Week-1.zip")
    assert zipfile.ZipFile(io.BytesIO(exported.content)).namelist() == ["audio/001-1.wav", "lesson.xlsx"]
    colleague = site.member("colleague", "teacher")
    imported = send_file(colleague, "/teach/import", exported.content, confirmed="true")
    copied = colleague.post(f"/teach/lessons/{lesson_id}/copy")
    for page, title in ((imported, "Week/1"), (copied, "Week/1 (copy)")):
        lesson, prompts = lesson_at(site, page)
        assert (lesson.title, lesson.summary, lesson.language) == (title, "Take your time.", "en-GB")
        assert lesson.owner_id == colleague.id
        assert [prompt.text for prompt in prompts] == [SENTENCE, "a new record", "=1+1"]
        assert prompts[1].phones == [None, None, ["R", "EH1", "K", "ER0", "D"]]
        assert [(take.edges, take.attempt_id) for take in prompts[0].recordings] == [(own.edges, None)]


def test_a_check_prints_the_rows_and_stores_nothing(run, tmp_path):
    assert list(map(json.loads, run("roster", ROSTER.encode("utf-16"), "--check"))) == [
        {"name": "José Núñez", "username": "jose.nunez", "first_language": "es"},
        {"name": "Zoë O’Neil", "username": "zoe", "first_language": None},
        {"name": "José Núñez", "username": "jose.nunez2", "first_language": "Spanish"},
    ]
    assert list(map(json.loads, run("lessons", b"text\nYes, please.", "--check"))) == [
        {"lesson": "Imported lesson", "text": "Yes, please.", "language": "en", "audio": None}
    ]
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    "rows",
    [
        "Surname,First name\nde Soto,Ana\nLi,Li",
        "Name,Last name\nAna,de Soto\nLi,Li",
        "First name,Family name,Full name\nAna,de Soto,Ana de Soto\nLi,,Li Li",
    ],
)
def test_a_name_in_two_columns_is_put_together(run, rows):
    names = [json.loads(row)["name"] for row in run("roster", rows.encode(), "--check")]
    assert names == ["Ana de Soto", "Li Li"]


def test_the_command_imports_a_roster_into_a_class_and_lessons_for_a_teacher(site, teacher, run):
    options = ("--teacher", "tom", "--class", "7B")
    first, again = (list(map(json.loads, run("roster", ROSTER.encode(), *options))) for _ in range(2))
    pupil = site.guest()
    pupil.sign_in(first[0]["username"], first[0]["password"])
    assert pupil.is_signed_in
    assert [row["password"] for row in again] == [None] * 3
    assert "7B3 learners" in text_of(teacher.get("/teach/classes"))
    assert run("lessons", b"lesson,text\nFruit,apple\n,pear", "--teacher", "tom") == ["Fruit (en): 2 added"]
    assert "Fruit" in pupil.get("/").text
    with pytest.raises(Invalid, match="No teacher has the username “zoe”"):
        run("lessons", b"text\napple", "--teacher", "zoe")


def test_the_command_finds_recordings_beside_the_spreadsheet(run, tmp_path, reference):
    rows = f"text,audio\n{SENTENCE},a.wav".encode()
    with pytest.raises(Invalid, match=r"Row 2: Cannot read .*a\.wav"):
        run("lessons", rows, "--check")
    (tmp_path / "a.wav").write_bytes(reference.read_bytes())
    assert json.loads(run("lessons", rows, "--check")[0])["audio"] == "a.wav"
