import io
import re
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest
from openpyxl import load_workbook

from app.cli.benchmark.fake_results import result_for
from app.core.errors import Invalid
from app.features.assignments import homework, own_work
from app.features.attempts.results import apply_strictness
from app.models.accounts import User
from app.models.attempts import Attempt
from app.models.strictness import Strictness
from app.web.assignments.forms import AssignmentForm
from engine import Assessment
from tests.support.classes import assign, gradebook, make_class
from tests.support.coursework import Homework
from tests.support.factories import store_attempt
from tests.support.web import text_of


@pytest.fixture
def work(site, teacher, learner):
    return Homework(site, teacher, learner)


def test_the_best_the_latest_or_the_mean_of_the_allowed_tries_counts(work):
    work.read(100)
    work.set(max_attempts=3)
    work.read(50, 90, 60, 100)
    marks = {}
    for counting in ("best", "latest", "mean"):
        work.change(due_date="2099-01-01", max_attempts=3, counting=counting)
        marks[counting] = work.row["1. I think so."]
    assert marks == {"best": "90", "latest": "60", "mean": "67"}


def test_an_assignments_score_is_the_mean_of_the_items_tried(work):
    work.set()
    assert (work.row["score"], work.row["done of 2"]) == ("", "0")
    work.read(80)
    assert (work.row["score"], work.row["done of 2"]) == ("80", "1")
    work.read(65, item=1)
    assert list(gradebook(work.teacher, work.address)["lena"].values())[:4] == ["lena", "lena", "73", "2"]


def test_a_recording_with_no_score_uses_up_no_try(work):
    work.set(max_attempts=1)
    work.read(None, result=Assessment(status="no_speech", model_version="made up"))
    work.read(70)
    assert work.row["score"] == "70"


def test_two_uploads_at_once_cannot_both_take_the_last_try(work, monkeypatch):
    work.set(max_attempts=1)
    with work.site.ctx.transactions() as db:
        before_either = homework._tasks(db, work.learner.id, work.items[0])
    monkeypatch.setattr(homework, "_tasks", lambda *_: before_either)
    work.read(50, 90)
    assert work.row["score"] == "50"


def test_after_the_due_date_only_a_first_try_counts_and_it_is_late(work):
    work.set()
    work.read(50, at=datetime(2020, 1, 1, tzinfo=UTC))
    work.change(due_date="2020-01-02")
    work.read(90)
    work.read(60, 100, item=1)
    assert [work.row[column] for column in ("1. I think so.", "2. three red cars", "late")] == [
        "50",
        "60",
        "1",
    ]


def test_one_attempt_counts_in_each_class_that_set_its_lesson(work):
    work.set()
    club = make_class(work.teacher, work.learner, name="Club")
    other = assign(work.teacher, club, work.lesson, max_attempts=1)
    work.read(50, 90)
    assert (work.row["score"], gradebook(work.teacher, club, other)["lena"]["score"]) == ("90", "50")
    assert work.teacher.get(f"{work.address}/assignments/{other}").status_code == 404


def test_due_work_leads_to_the_next_untried_item_and_ends_when_all_are_tried(work):
    def due():
        with work.site.ctx.transactions() as db:
            found = own_work.of_learner(db, db.get(User, work.learner.id))
        return [(len(each.used), len(each.items), each.next_item.id) for each in found if each.is_due]

    work.set()
    work.read(50, 60)
    assert due() == [(1, 2, work.items[1])]
    work.read(50, item=1)
    assert due() == []


@pytest.mark.parametrize(
    ("day", "clock", "utc"),
    [
        ("2031-01-15", "23:59", "2031-01-16 04:59:59"),
        ("2031-07-15", "08:00", "2031-07-15 12:00:59"),
        ("2031-03-09", "02:30", "2031-03-09 07:30:59"),  # The clocks skip this hour.
        ("2031-11-02", "01:30", "2031-11-02 06:30:59"),  # They show this one twice.
    ],
)
def test_a_due_date_is_in_the_schools_time_zone(day, clock, utc):
    assert AssignmentForm(day, clock).terms(ZoneInfo("America/New_York")).due_at == datetime.fromisoformat(
        f"{utc}Z"
    )


def test_pages_show_a_due_date_as_it_was_typed(open_site):
    teacher = open_site(time_zone="Asia/Tokyo").member("tom", "teacher")
    address = make_class(teacher)
    assignment = assign(teacher, address, 1, due_date="2099-06-01", due_time="08:15")
    assert "Due Mon, Jun 1, 08:15" in text_of(teacher.get(address))
    assert re.search(
        r'value="2099-06-01".*value="08:15"', teacher.get(f"{address}/assignments/{assignment}").text, re.S
    )


@pytest.mark.parametrize(
    ("draft", "message"),
    [
        (AssignmentForm("1/2/2031"), "Give the due date"),
        (AssignmentForm("2031-02-30"), "Give the due date"),
        (AssignmentForm("0031-02-01"), "Check the year"),
        (AssignmentForm("2020-02-01"), "has passed"),
        (AssignmentForm("2099-02-01", max_attempts="0"), "from 1 to 99"),
        (AssignmentForm("2099-02-01", max_attempts="two"), "from 1 to 99"),
    ],
)
def test_unusable_terms_are_refused_with_the_cause(draft, message):
    with pytest.raises(Invalid, match=message):
        draft.new_terms(ZoneInfo("UTC"))


def test_a_refused_assignment_keeps_what_was_typed(work):
    page = work.teacher.post(
        f"{work.address}/assign", lesson_id=work.lesson, due_date="2020-01-01", max_attempts="7"
    )
    assert (page.status_code, 'value="7"' in page.text, f'value="{work.lesson}" selected' in page.text) == (
        422,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("strictness", "verdicts"),
    [
        ("gentle", "fair good good good"),
        ("standard", "wrong fair good good"),
        ("strict", "wrong fair fair good"),
    ],
)
def test_strictness_moves_verdicts_and_no_score(strictness, verdicts):
    scores = [55, 75, 85, 90]
    words = [
        apply_strictness(
            result_for("think", mistakes={"TH": "S"}, wrong=score), Strictness(strictness)
        ).words[0]
        for score in scores
    ]
    assert (
        [word.verdict for word in words] == [word.syllables[0].verdict for word in words] == verdicts.split()
    )
    assert [word.score for word in words] == scores


def test_the_glance_shows_marks_absentees_trends_and_what_was_hardest(site, work):
    sam, _ = others = site.member("sam"), site.member("idle")
    code = re.search(r"/join/[\w-]+", work.teacher.get(f"{work.address}/learners").text)[0]
    for other in others:
        other.post(code)
    work.set(strictness="strict")
    work.read(40, 50, 60, mistakes={"S": "SH"})
    (last,) = work.read(85, mistakes={"TH": "S"}, audio=b"sound")
    work.read(95, learner=sam, mistakes={"TH": "S"}, wrong=85)
    work.read(95, learner=sam, item=1)

    page = work.teacher.get(work.address)
    shown = text_of(page)
    assert "Finished 1 of 3 Class average 90 Not started: 1 idle" in shown
    assert "lena +28 85, almost 1/2 think 85, almost ·not tried" in shown
    assert 'aria-label="Scores, oldest first: 40, 50, 60, 85"' in page.text
    assert "Hardest words thinkMissed 2 of 2 times, scoring 52 lena sam Hardest sounds" in shown
    assert "Hardest sounds /θ/ as in think sounds like /s/ as in sun 2 of 3 times" in shown
    assert re.findall(r'data-clip-url="([^"]+)" +data-start="0.5" data-end="1.0"', page.text) == [
        f"/attempts/{last}/audio"
    ]
    assert "as good from 90" in text_of(work.teacher.get(f"/review/{last}"))


def test_a_trend_has_the_last_twenty_scores_and_none_from_another_classs_homework(site, work):
    colleague = site.member("cole", "teacher")
    lesson, (item,) = colleague.lesson("think")
    assign(colleague, make_class(colleague, work.learner), lesson)
    work.read(*range(50, 75))
    scores = f'oldest first: {", ".join(map(str, range(55, 75)))}"'
    assert scores in work.teacher.get(work.address).text
    store_attempt(site, work.learner.id, "think", item_id=item, overall=3)
    for page in (work.address, f"{work.address}/learners/{work.learner.id}"):
        assert ', 73, 74"' in work.teacher.get(page).text


def test_a_teachers_score_counts_in_both_exports_and_each_export_is_logged(site, work, admin):
    work.set()
    first, _ = work.read(50, 70)
    with site.ctx.transactions.begin() as db:
        db.get(Attempt, first).teacher_score = 88
        db.get(User, work.learner.id).name = "=1+1"
    assert [work.row[column] for column in ("name", "score", "reviewed")] == ["'=1+1", "88", "1"]
    book = load_workbook(io.BytesIO(work.teacher.get(f"{work.address}/gradebook.xlsx").content))
    assert book.sheetnames == ["Gradebook", "1 A lesson"]
    for sheet in book:
        assert [(cell.value, cell.data_type) for cell in sheet[2][:3]] == [
            ("=1+1", "s"),
            ("lena", "s"),
            (88, "n"),
        ]
    log = text_of(admin.get("/admin/log"))
    assert ("Gradebook of 7B as XLSX" in log, "Gradebook of 7B, A lesson as CSV" in log) == (True, True)


def test_editing_a_lesson_never_changes_what_past_attempts_meant(work):
    work.set()
    (attempt,) = work.read(70)
    teacher, (first, second) = work.teacher, work.items
    teacher.post(f"/teach/items/{first}", text="Good night.")
    teacher.post(f"/teach/lessons/{work.lesson}/order", item=[second, first])
    assert (work.row["2. Good night."], work.row["note"]) == ("70", "Earlier wording of item 2")
    assert "Good night" not in work.learner.get(f"/attempts/{attempt}").text
    assert "Learners have marks for this item" in text_of(teacher.post(f"/teach/items/{first}/delete"))
    assert "as an assignment" in text_of(teacher.post(f"/teach/lessons/{work.lesson}/delete"))

    teacher.post(f"{work.address}/assignments/{work.id}/delete")
    assert "Deleted." in text_of(teacher.post(f"/teach/lessons/{work.lesson}/delete"))
    assert work.learner.get(f"/attempts/{attempt}").status_code == 200
