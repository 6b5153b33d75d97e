"""Teachers and learners can tell what counts, and a review overwrites nothing unseen."""

import html
import re
from datetime import UTC, datetime

import pytest

from app.cli.benchmark.fake_results import result_for
from app.features.attempts import service as attempts
from app.models.accounts import User
from tests.support.coursework import TEXTS, Homework
from tests.support.factories import store_attempt
from tests.support.fixed_results import with_word
from tests.support.forms import form_of
from tests.support.web import text_of

sqlite_only = pytest.mark.only_on("sqlite")


@pytest.fixture
def work(site, teacher, learner):
    return Homework(site, teacher, learner)


def link(page, pattern):
    return html.unescape(re.search(pattern, page.text)[1])


@sqlite_only
def test_the_review_page_says_whether_a_try_is_homework_and_counts(work):
    work.set(max_attempts=2)
    pages = [text_of(work.teacher.get(f"/review/{each}")) for each in work.read(80, 60, 99)]
    assert "Homework: A lesson. Try 1 of 2. It counts. Try 2: 60" in pages[0]
    assert "Try 2 of 2. It does not count: the best try does. Try 1: 80" in pages[1]
    assert "Practice. It counts for no assignment." in pages[2]


@sqlite_only
def test_lowering_one_of_two_equal_tries_says_that_the_other_gives_the_mark(work):
    work.set()
    first, second = work.read(95, 95)
    page = work.teacher.review(second, score=40)
    assert "Saved, but the gradebook has 95, from try 1." in text_of(page)
    assert link(page, r'href="([^"]+)">Review that try') == f"/review/{first}"
    assert "Saved." in text_of(work.teacher.review(first, score=40))
    assert work.row["score"] == "40"


@sqlite_only
def test_back_and_save_and_next_stay_within_the_list_that_a_review_came_from(work, admin):
    work.set()
    (older,), (high,), (newer,) = work.read(30), work.read(90), work.read(40, item=1)
    for visitor, address, first, second in (
        (admin, "/admin?highest=50", newer, older),
        (work.teacher, f"{work.address}?assignment={work.id}", high, newer),
    ):
        page = visitor.get(link(visitor.get(address), rf'href="(/review/{first}\?[^"]+)"'))
        assert link(page, r'class="back" href="([^"]+)"') == address
        page = form_of(page, "Save and next").send(visitor)
        assert page.url.path == f"/review/{second}"
        assert form_of(page, "Save and next").send(visitor).url.raw_path.decode() == f"{address}&done=saved"
    assert admin.get(f"/review/{high}?search=highest%3Dlots").status_code == 404


def test_a_review_page_opened_earlier_does_not_erase_a_colleagues_review(site, work):
    colleague = site.member("cole", "teacher")
    work.teacher.post(f"{work.address}/teachers", username="cole")
    work.set()
    (attempt,) = work.read(70, mistakes={"TH": "S"})
    old = form_of(work.teacher.get(f"/review/{attempt}"), "Save and next")
    colleague.review(attempt, score=88, verdict=["good"] * 3, comment="Lovely.")

    page = old.send(work.teacher, score=55, comment="Mine.", verdict=["fair"] * 3)
    assert (page.status_code, work.row["score"]) == (409, "88")
    assert re.search("Reviewed bycole, .*Score88Wordsthink: goodCommentLovely.", text_of(page))
    kept = form_of(page, "Save and next")
    assert [kept.fields[name] for name in ("score", "comment", "verdict")] == [
        ["55"],
        ["Mine."],
        ["fair"] * 3,
    ]

    withdrawal = form_of(colleague.get(f"/review/{attempt}"), "Withdraw")
    kept.send(work.teacher)
    assert (withdrawal.send(colleague).status_code, work.row["score"]) == (409, "55")


@sqlite_only
def test_a_learner_sees_that_homework_is_handed_in_and_the_mark_that_counts(work):
    work.set(max_attempts=1)
    (counted, _), _ = work.read(55, 99), work.read(65, item=1)
    assert re.search(r"A lesson Handed in · Due [^·]+ 60,", text_of(work.learner.get("/")))
    assert "Handed in" in text_of(work.learner.get(f"/items/{work.items[0]}"))
    assert f'href="/attempts/{counted}"' in work.learner.get(work.page).text
    lesson = text_of(work.learner.get(f"/lessons/{work.lesson}"))
    assert ("Your mark 60" in lesson, f"{TEXTS[0]} 55" in lesson, "99" in lesson) == (True, True, False)


def test_a_word_that_is_far_off_is_harder_than_one_that_is_often_nearly_right(site, teacher, learner):
    text = "The cat climbed the wall of the garden."
    work = Homework(site, teacher, learner, texts=[text])
    work.set()
    result = with_word(result_for(text, mistakes={"DH": "D"}, wrong=77), 2, score=19, verdict="wrong")
    work.read(70, result=result)
    assert re.findall(r"(\w+)Missed \d of \d times, scoring (\d+)", text_of(teacher.get(work.address))) == [
        ("climbed", "19"),
        ("the", "77"),
    ]


@sqlite_only
def test_namesakes_are_told_apart_by_their_usernames(site, teacher, learner):
    twin, other = site.member("lena2"), site.member("sam")
    work = Homework(site, teacher, learner, twin, other)
    with site.ctx.transactions.begin() as db:
        db.get(User, learner.id).name, db.get(User, twin.id).name = "Lena Li", "LENA Li"
    work.set()
    for each in (learner, twin, other):
        work.read(70, learner=each, mistakes={"TH": "S"}, audio=b"voice")
    grid = text_of(teacher.get(work.address))
    assert ("Lena Li lena " in grid, "LENA Li lena2 " in grid) == (True, True)
    for page in (work.address, "/review", f"{work.address}/assign", f"{work.address}/groups"):
        shown = text_of(teacher.get(page))
        assert ("LENA Li (lena2)" in shown, "sam (sam)" in shown) == (True, False), page


def test_rescoring_does_not_turn_a_confirmation_into_an_override_or_the_reverse(site, work, admin):
    confirmed, overridden = work.read(70, 70, mistakes={"TH": "S"})
    work.teacher.review(confirmed)
    work.teacher.review(overridden, score=95, verdict=["good"] * 3)
    with site.ctx.transactions.begin() as db:
        for each in (confirmed, overridden):
            attempts.add_result(db, attempts.find(db, each), result_for(TEXTS[0], overall=95))
    work.teacher.review(confirmed, comment="Only a comment.")
    listed = re.findall(r'class="grow" href="/review/(\d+)', admin.get("/admin?review=changed").text)
    assert listed == [str(overridden)]


@sqlite_only
def test_the_day_filter_and_the_dates_beside_it_use_the_schools_clock(open_site):
    site = open_site(time_zone="Asia/Tokyo")
    admin, learner = site.member("ada", "admin"), site.member("lena")
    store_attempt(site, learner.id, TEXTS[0], at=datetime(2024, 5, 6, 20, 30, tzinfo=UTC))
    page = admin.get("/admin?since=2024-05-07&until=2024-05-07")
    assert ("May 7, 2024, 05:30" in text_of(page), "<time" in page.text) == (True, False)
