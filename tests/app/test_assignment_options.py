"""Timed reading, groups, chosen learners, opening dates, and the changes of a mark."""

from zoneinfo import ZoneInfo

import pytest
from sqlalchemy import delete, select

from app.core.errors import Invalid
from app.features.admin import rescoring
from app.features.assignments import grades, measures
from app.jobs.engine_jobs import EngineJobs
from app.models.accounts import User
from app.models.assignments import ReadingMeasures
from app.models.classes import ClassGroup
from app.web.assignments.forms import AssignmentForm
from tests.support.classes import FAR_FUTURE_DATE, gradebook
from tests.support.coursework import PASSAGE, Homework, answer_with, cut_off_reading
from tests.support.forms import form_of
from tests.support.web import text_of

COUNTS = ("words correct per minute", "reading accuracy", "mispronunciations", "omissions")
sqlite_only = pytest.mark.only_on("sqlite")


@pytest.fixture
def sam(site):
    return site.member("sam")


@pytest.fixture
def work(site, teacher, learner, sam):
    return Homework(site, teacher, learner, sam, texts=[PASSAGE])


def test_a_timed_reading_is_counted_stored_and_changed_by_a_teachers_corrections(work, monkeypatch):
    limits = answer_with(monkeypatch, cut_off_reading(reached=8, seconds=10))
    work.set(timed_seconds=10, max_attempts=1)
    assert 'data-timed="10"' in work.learner.get(f"/items/{work.items[0]}").text
    attempt = int(work.send().address.rpartition("/")[2])
    # Six of eight words in ten seconds. The four that were not reached are no errors.
    assert [work.row[name] for name in COUNTS] == ["36", "75", "2", "0"]
    assert "today" not in text_of(work.teacher.get(work.address)).partition("Hardest words")[2]

    verdicts = work.teacher.review_form(attempt)["verdict"]
    verdicts[1], verdicts[3], verdicts[4] = "good", "fair", "omitted"
    work.teacher.review(attempt, verdict=verdicts)
    assert [work.row[name] for name in COUNTS] == ["42", "88", "0", "1"]
    assert "42 words right a minute" in text_of(work.learner.get(f"/attempts/{attempt}"))
    assert "Words right per minute42" in text_of(work.learner.get(work.page))
    assert "42 88 72 90 90 100 0 1 0 0 0" in text_of(work.teacher.get(f"{work.address}?view=measures"))
    work.teacher.post(f"/review/{attempt}/withdraw")
    assert [work.row[name] for name in COUNTS] == ["36", "75", "2", "0"]

    work.send()  # With no try left, it is ordinary practice.
    assert limits == [10, None]


@sqlite_only
def test_rescoring_keeps_the_time_limit_and_counts_again(work, admin, monkeypatch):
    answer_with(monkeypatch, cut_off_reading(reached=8, seconds=10))
    work.set(timed_seconds=10)
    work.send()
    monkeypatch.setattr(EngineJobs, "assess", lambda *_, timed, **__: (cut_off_reading(9, timed), None))
    admin.post("/admin/rescoring")
    while rescoring.rescore_next_attempt(work.site.ctx):
        pass
    assert work.row["words correct per minute"] == "42"


@sqlite_only
def test_an_untimed_reading_is_no_timed_one_and_each_assignment_gets_its_turn(work, monkeypatch):
    limits = answer_with(monkeypatch, cut_off_reading(reached=8, seconds=10))
    work.set(due_date="2098-01-01")
    work.set(timed_seconds=10)
    work.send()
    assert work.row["score"] == ""
    work.send()
    assert (limits, work.row["score"]) == ([None, 10], "72")


def test_submissions_from_before_there_were_measures_get_them(work):
    work.set()
    work.read(70, mistakes={"TH": "S"})
    work.site.ctx.jobs.wait()
    with work.site.ctx.transactions.begin() as db:
        db.execute(delete(ReadingMeasures))
    assert work.row["mispronunciations"] == ""
    measures.fill_missing(work.site.ctx)
    assert (work.row["mispronunciations"], work.row["fluency"]) == ("2", "90")


@sqlite_only
def test_the_review_page_and_the_export_say_how_each_recording_arrived(work, monkeypatch):
    answer_with(monkeypatch, cut_off_reading(reached=8, seconds=10))
    work.set(counting="latest")
    for sent, words, uploaded in (
        ({}, "Recorded in the page", "0"),
        ({"source": "upload"}, "Uploaded as a file", "1"),
        ({"source": ""}, "not known", "0"),
        ({"audio": b"ID3 is how an MP3 begins"}, "Uploaded as a file", "1"),
    ):
        page = work.teacher.get(work.send(**sent).address.replace("attempts", "review"))
        assert (words in page.text, work.row["uploaded"]) == (True, uploaded)


def test_an_assignment_for_a_group_reaches_those_who_were_in_it(work, sam):
    teacher, groups = work.teacher, f"{work.address}/groups"
    form_of(teacher.get(groups), "Make the group").send(teacher, name="Blue <b>", learner=work.learner.id)
    with work.site.ctx.transactions() as db:
        group = db.scalar(select(ClassGroup.id))
    work.set(audience=group)
    form_of(teacher.get(groups), "Save").send(teacher, learner=sam.id)
    work.read(80)
    work.read(60, learner=sam)

    assert (list(work.rows), sam.get(work.page).status_code) == (["lena"], 404)
    assert "Homework" not in text_of(sam.get("/"))
    assert set(list(gradebook(teacher, work.address)["sam"].values())[2:]) == {""}
    assert "Blue <b> · Due" in text_of(teacher.get(work.address))
    assert "1 of 1 finished" in text_of(teacher.get(f"{work.address}/assignments"))
    assert teacher.get(f"{work.address}/learners/{sam.id}").status_code == 200

    form_of(teacher.get(work.settings), "Save").send(teacher, learner=[work.learner.id, sam.id])
    assert {name: row["score"] for name, row in work.rows.items()} == {"lena": "80", "sam": ""}


@sqlite_only
def test_an_audience_or_a_group_that_cannot_be_used_is_refused_with_the_cause(site, work):
    outsider, groups = site.member("otto").id, f"{work.address}/groups"
    work.teacher.post(groups, name="Blue", learner=work.learner.id)
    assigning = {"lesson_id": work.lesson, "due_date": FAR_FUTURE_DATE}
    for path, fields, cause in (
        (f"{work.address}/assign", {"audience": "chosen"}, "Nobody would get this"),
        (f"{work.address}/assign", {"audience": "chosen", "learner": outsider}, "has left the class"),
        (f"{work.address}/assign", {"audience": "99"}, "has been deleted"),
        (groups, {"name": "BLUE", "learner": work.learner.id}, "already has a group"),
        (groups, {"name": "Red", "learner": outsider}, "Tick the learners"),
    ):
        page = work.teacher.post(path, **assigning, **fields)
        assert (page.status_code, cause in page.text) == (422, True)


@sqlite_only
def test_an_assignment_is_not_due_and_takes_nothing_before_it_opens(work):
    work.set(opens_date="2098-01-01", opens_time="08:00")
    work.read(90)
    assert (work.row["score"], "0 of 1 done" in work.learner.get("/").text) == ("", False)
    assert "Opens Wed, Jan 1, 08:00" in text_of(work.learner.get("/assignments"))
    work.change(due_date=FAR_FUTURE_DATE, opens_date="2020-01-01")
    assert "0 of 1 done" in work.learner.get("/").text


@sqlite_only
def test_an_old_page_of_terms_does_not_undo_a_colleagues_change(work):
    work.set()
    old = form_of(work.teacher.get(work.settings), "Save")
    work.change(due_date="2099-07-07")
    page = old.send(work.teacher, max_attempts="4")
    assert (page.status_code, "2099-07-07 23:59" in page.text, 'value="4"' in page.text) == (409, True, True)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"opens_date": "2099-06-02"}, "open after it is due"),
        ({"opens_date": "soon"}, "Give the opening date"),
        ({"timed_seconds": "5"}, "from 10 to 119 seconds"),
        ({"timed_seconds": "120"}, "from 10 to 119 seconds"),
        ({"kind": "test", "test_minutes": ""}, "from 1 to 240 minutes"),
        ({"kind": "test", "test_minutes": "1", "timed_seconds": "60"}, "longer than its timed reading"),
    ],
)
def test_unusable_options_are_refused_with_the_cause(typed, message):
    with pytest.raises(Invalid, match=message):
        AssignmentForm(FAR_FUTURE_DATE, **typed).terms(ZoneInfo("UTC"), 120)


@sqlite_only
def test_every_change_of_a_mark_reaches_a_listener(work, monkeypatch):
    heard = []

    def listen(db, assignment_id, learner_ids):
        heard.extend(grades.current_mark(db, assignment_id, each) for each in learner_ids)

    monkeypatch.setattr(grades, "_listeners", [listen])
    work.set()
    first, _ = work.read(70, 50)
    work.teacher.review(first, score=90)
    work.teacher.post(f"/review/{first}/withdraw")
    work.change(due_date=FAR_FUTURE_DATE, counting="mean")
    assert heard == [70, 70, 90, 70, 60]


@sqlite_only
def test_the_gradebook_has_the_student_id_and_email_address(work):
    work.set()
    with work.site.ctx.transactions.begin() as db:
        lena = db.get(User, work.learner.id)
        lena.student_id, lena.email = "00123", "lena@example.org"
    for row in (work.row, gradebook(work.teacher, work.address)["lena"]):
        assert (row["student id"], row["email"]) == ("00123", "lena@example.org")
