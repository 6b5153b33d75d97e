import csv
import io
import re
from datetime import UTC, datetime

import pytest
from sqlalchemy import event, select

from app.models.assignments import Assignment
from app.models.lessons import Item, Lesson
from engine.api.course import check_key
from tests.support.classes import assign, make_class
from tests.support.coursework import Homework
from tests.support.factories import store_attempt
from tests.support.forms import form_of
from tests.support.web import text_of

SPRING, AUTUMN = datetime(2024, 3, 1, tzinfo=UTC), datetime(2024, 10, 1, tzinfo=UTC)
sqlite_only = pytest.mark.only_on("sqlite")


@pytest.fixture
def terms(admin):
    for name, first, last in (("Spring", "2024-01-08", "2024-06-30"), ("Autumn", "2024-09-01", "2024-12-20")):
        form_of(admin.get("/admin/terms"), "Add the term").send(
            admin, name=name, first_day=first, last_day=last
        )


def do_in(work, when, scores):
    """An assignment that was due at `when`, in which each learner in `scores` read the first item."""
    work.lesson, work.items = work.teacher.lesson(*work.texts)
    work.set()
    for learner, score in scores.items():
        work.read(score, learner=learner, at=when)
    with work.site.ctx.transactions.begin() as db:
        db.get(Assignment, work.id).due_at = when


def test_a_report_has_the_level_progress_marks_patterns_and_next_steps(site, teacher, learner):
    work = Homework(site, teacher, learner)
    work.set()
    for days_ago, score in ((9, 50), (7, 60), (5, 70), (3, 80)):
        work.read(score, days_ago=days_ago, mistakes={"TH": "S"})
    address = f"{work.address}/learners/{learner.id}/report"
    shown = text_of(teacher.get(address))
    assert "Recordings4 Days of practice4 Average65 Later days against earlier days+20" in shown
    assert "Marks A lesson 1 of 2 done 80" in shown
    assert re.search("Sounds to work on /θ/ .* sounds like /s/", shown)
    assert re.search("No level yet.* Next steps Take the level check. ?Take the lesson “", shown)

    with site.ctx.transactions() as db:
        check = db.scalars(
            select(Item).join(Lesson).filter_by(course_key=check_key("en")).order_by(Item.position)
        ).all()
    for item in check:
        store_attempt(site, learner.id, item.text, item_id=item.id, overall=99)
    for page in (teacher.get(address), learner.get("/report")):
        assert "Level 5 of 5" in text_of(page)


@sqlite_only
def test_a_teachers_report_leaves_out_homework_for_another_class(site, teacher, learner):
    address = make_class(teacher, learner)
    elsewhere = Homework(site, site.member("cole", "teacher"), learner)
    elsewhere.set()
    elsewhere.read(61)
    assert "No recordings in this time" in teacher.get(f"{address}/learners/{learner.id}/report").text
    assert "1 of 2 done 61" in text_of(learner.get("/report"))


@sqlite_only
def test_a_report_covers_the_chosen_term(site, teacher, learner, terms):
    work = Homework(site, teacher, learner)
    do_in(work, SPRING, {learner: 41})
    do_in(work, AUTUMN, {learner: 83})
    marks = [re.findall(r"done (\d+)", text_of(learner.get(f"/report{query}"))) for query in ("", "?term=1")]
    assert marks == [["83"], ["41"]]
    assert learner.get("/report?term=9").status_code == 404


def test_an_admin_compares_classes_and_terms(site, teacher, learner, admin, terms):
    sam, otto = site.member("sam"), site.member("otto")
    work = Homework(site, teacher, learner, sam)
    do_in(work, SPRING, {learner: 50})
    do_in(work, AUTUMN, {learner: 60, sam: 90})
    club = make_class(teacher, otto, name="=Club")
    assign(teacher, club, work.lesson)

    content = admin.get("/admin/classes.csv").content.decode("utf-8-sig")
    columns = ("class", "term", "learners who recorded", "per cent done", "mark", "fluency")
    rows = [tuple(row[name] for name in columns) for row in csv.DictReader(io.StringIO(content))]
    assert sorted(rows) == [
        ("'=Club", "Autumn", "0", "", "", ""),
        ("'=Club", "Spring", "0", "", "", ""),
        ("7B", "Autumn", "2", "50", "75", "90"),
        ("7B", "Spring", "1", "25", "50", "90"),
        ("All classes", "Autumn", "2", "50", "75", "90"),
        ("All classes", "Spring", "1", "25", "50", "90"),
    ]
    # Sam, who has no earlier mark, raises the mean but is no part of the change.
    assert "Autumn 2 2 50 75 +10" in text_of(admin.get("/admin/classes"))
    assert "+10" not in text_of(admin.get("/admin/classes?against=0"))


@sqlite_only
def test_an_unusable_term_is_refused_and_keeps_what_was_typed(admin, terms):
    for name, first, last, cause in (
        ("spring", "2025-01-01", "2025-02-01", "already a term"),
        ("Summer", "2025-03-01", "2025-02-01", "before the first"),
        ("Summer", "1/3/2025", "2025-04-01", "as in 2031-05-28"),
        ("Summer", "2025-03-01", "9999-12-31", "Check the years"),
    ):
        page = admin.post("/admin/terms", name=name, first_day=first, last_day=last)
        assert (page.status_code, cause in page.text, f'value="{last}"' in page.text) == (422, True, True)
    assert "Spring" not in admin.post("/admin/terms/1/delete").text


@sqlite_only
def test_the_comparison_runs_the_same_queries_for_more_classes(site, teacher, learner, admin, terms):
    statements, counts = [], []
    event.listen(site.ctx.transactions.kw["bind"], "before_cursor_execute", lambda *_: statements.append(1))
    for _ in range(2):
        do_in(Homework(site, teacher, learner), AUTUMN, {learner: 60})
        site.ctx.jobs.wait()
        statements.clear()
        assert "All classes" in admin.get("/admin/classes").text
        counts.append(len(statements))
    assert counts[0] == counts[1] > 0
