import html
import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import update

from app.cli.benchmark.fake_results import result_for
from app.features.assignments import grades
from app.features.placement import service as placement
from app.features.placement.sittings import CheckAttempt, split_sittings
from app.models.accounts import User
from app.models.attempts import Attempt
from engine import Assessment
from tests.support.factories import set_homework, shipped_lesson, sit_check, store_attempt
from tests.support.web import text_of

on_sqlite = pytest.mark.only_on("sqlite")
START = datetime(2026, 1, 1, tzinfo=UTC)


def standing_of(site, learner, viewer=None):
    with site.ctx.transactions() as db:
        return placement.standing(db, db.get(User, learner.id), "en", viewer and db.get(User, viewer.id))


def split(*tries, today=0):
    """Each try is an item of three, a status and a day. Gives the ids that count."""
    attempts = [
        CheckAttempt(at, item, START + timedelta(day), status, 70 if status == "scored" else None, "v", True)
        for at, (item, status, day) in enumerate(tries)
    ]
    finished, begun = split_sittings([1, 2, 3], attempts, START + timedelta(today))
    return [[each.id for each in sitting.attempts] for sitting in finished], sorted(begun)


def scored(*items, day=0):
    return [(item, "scored", day) for item in items]


def test_the_first_scored_reading_counts_and_a_last_retry_starts_no_sitting():
    assert split(*scored(1, 1, 2, 3, 3)) == ([[0, 2, 3]], [])
    assert split(*scored(2, 3, 1, 1)) == ([[2, 0, 1]], [1])


def test_silence_never_counts_and_a_second_refusal_does():
    assert split(*[(1, "no_speech", 0)] * 3, (1, "wrong_text", 0)) == ([], [])
    assert split(*[(1, "wrong_text", 0)] * 2, *scored(2, 3)) == ([[1, 2, 3]], [])


def test_readings_weeks_apart_make_no_sitting():
    assert split(*scored(1, 2), *scored(3, day=20), today=20) == ([], [3])
    assert split(*scored(1, 2), today=20) == ([], [])


@given(st.lists(st.tuples(st.integers(1, 3), st.sampled_from(["scored", "wrong_text", "no_speech"]))))
def test_sittings_have_each_sentence_once_and_never_overlap(tries):
    finished, _ = split(*((item, status, 0) for item, status in tries))
    assert all([tries[at][0] for at in ids] == [1, 2, 3] for ids in finished)
    assert all(max(first) < min(second) for first, second in pairwise(finished))


def test_a_check_gives_a_level_the_patterns_and_a_plan_that_the_home_page_follows(site, learner):
    assert 'href="/check"' in learner.get("/").text
    page = learner.post("/check", language="en", first_language="español", goal="work")
    assert (page.url.path, "1 of 14" in text_of(page)) == ("/check/en/read", True)
    sit_check(site, learner.id, mistakes={"P": "B"}, overall=68)

    page = learner.get("/check/en/read?sent=true")
    assert "Level 3 of 5: Steady" in text_of(page)
    assert re.search("/p/ as in .* sounds like /b/", text_of(page))
    keys = [lesson.course_key for lesson in standing_of(site, learner).plan]
    assert (keys[0], len(keys)) == ("en/p-b", 10)
    assert "en/a-job-interview" in keys
    assert {"en/at-the-library", "en/t-d"}.isdisjoint(keys)
    home = learner.get("/").text
    assert f'href="/items/{shipped_lesson(site, "en/p-b").items[0].id}"' in home
    assert 'href="/check"' not in home
    assert "1 of 14" in text_of(learner.get("/check/en/read"))


@on_sqlite
def test_bad_answers_are_named_and_the_others_kept(site, learner):
    page = learner.post("/check", language="xx", first_language="Tamil", goal="work")
    assert (page.status_code, 'value="Tamil"' in page.text) == (422, True)
    assert "Choose the language" in text_of(page)
    assert "Choose what you need" in text_of(learner.post("/check", language="es"))
    assert learner.get("/check/xx").status_code == learner.get("/check/xx/read").status_code == 404
    home = learner.post("/check", language="es", goal="school", later="yes")
    assert "First words in Spanish" in text_of(home)
    assert "Think and sink" not in text_of(home)


@on_sqlite
def test_a_refused_reading_is_explained_and_asked_for_once_more(site, learner):
    first = shipped_lesson(site, "en/check").items[0]
    refusal = Assessment(status="wrong_text", message="That was another text.", model_version="made up")
    store_attempt(site, learner.id, first.text, item_id=first.id, result=refusal)
    assert re.search("1 of 14.*That was another text", text_of(learner.get("/check/en/read?sent=true")))
    store_attempt(site, learner.id, first.text, item_id=first.id, result=refusal)
    assert "2 of 14" in text_of(learner.get("/check/en/read?sent=true"))


@on_sqlite
def test_a_retake_calls_a_change_real_only_beyond_the_error_and_with_the_same_model(site, learner):
    sit_check(site, learner.id, mistakes={"TH": "S"}, overall=55)
    sit_check(site, learner.id, mistakes={"TH": "S"}, overall=57)
    assert "About the same." in text_of(learner.get("/check/en"))
    sit_check(site, learner.id, overall=77)
    page = text_of(learner.get("/check/en"))
    assert "Your score rose by 20 points. You were at level 2." in page
    assert re.search("We did not find these this time: /θ/", page)

    with site.ctx.transactions.begin() as db:
        db.execute(update(Attempt).where(Attempt.overall == 57).values(model_version="older"))
    page = text_of(learner.get("/check/en"))
    assert ("we cannot compare" in page, "rose" in page) == (True, False)


@on_sqlite
def test_another_language_gets_a_plan_and_says_why_it_has_no_level(site, learner):
    sit_check(site, learner.id, "es", overall=70)
    page = text_of(learner.get("/check/es"))
    assert "Only English has levels" in page
    assert "First words in Spanish" in page
    assert "Level 3" not in page


@on_sqlite
def test_an_assigned_check_gives_the_teacher_a_level_and_nobody_can_change_it(site, learner, teacher, admin):
    check = shipped_lesson(site, "en/check")
    class_id, assignment_id = set_homework(site, teacher.id, learner.id, check.id)
    assert "Level check: English" in text_of(teacher.get(f"/teach/classes/{class_id}/assign"))
    assert learner.get(f"/lessons/{check.id}").url.path == "/check/en"
    assert learner.get(f"/items/{check.items[0].id}").url.path == "/check/en/read"
    sit_check(site, learner.id, overall=99)
    with site.ctx.transactions() as db:
        assert grades.current_mark(db, assignment_id, learner.id) == 99
    assert standing_of(site, learner, teacher).level == 5
    assert standing_of(site, learner, site.member("other", "teacher")) is None
    assert admin.post(f"/teach/lessons/{check.id}/delete").status_code == 403
    assert admin.post(f"/teach/items/{check.items[0].id}", text="Other").status_code == 403


@on_sqlite
def test_a_pattern_leads_to_its_lesson_or_to_the_next_best_that_the_school_has(site, learner, teacher):
    address, best = "/lessons/for-sound?language=en-GB&phone=TH&heard=F", shipped_lesson(site, "en/th-f")
    assert learner.get(address).url.path == f"/lessons/{best.id}"
    text = "I think that three thin brothers both thought about the path to the north. " * 3
    page = learner.get(f"/attempts/{store_attempt(site, learner.id, text, mistakes={'TH': 'F'})}")
    link = html.unescape(re.search(r'href="(/lessons/for-sound.*?)"', page.text)[1])
    assert learner.get(link).url.path == f"/lessons/{best.id}"
    teacher.post(f"/teach/lessons/{best.id}/delete")
    assert "Think and sink" in text_of(learner.get(address))
    assert learner.get("/lessons/for-sound?language=xx&phone=TH").url.path == "/lessons"


@on_sqlite
def test_the_course_page_has_both_tracks_and_a_dialogue_shows_its_cue_also_in_a_copy(site, learner, teacher):
    assert "At the playground" in text_of(learner.get("/lessons"))
    adults = text_of(learner.get("/lessons?track=adults"))
    assert ("A job interview" in adults, "At the playground" in adults) == (True, False)
    dialogue = shipped_lesson(site, "en/a-job-interview")
    copy = teacher.post(f"/teach/lessons/{dialogue.id}/copy")
    for item_id in (dialogue.items[0].id, re.search(r'href="/teach/items/(\d+)"', copy.text)[1]):
        assert "Thank you for coming in." in text_of(learner.get(f"/items/{item_id}"))


def test_the_daily_goal_counts_todays_scored_recordings(site, learner):
    assert learner.post("/daily-goal", recordings=7).status_code == 422
    learner.post("/daily-goal", recordings=5)
    store_attempt(site, learner.id, "Hello", days_ago=2)
    silence = replace(result_for("Hello"), status="no_speech", scores=None, words=())
    store_attempt(site, learner.id, "Hello", result=silence)
    for _ in range(4):
        store_attempt(site, learner.id, "Hello")
    assert "Today: 4 of 5 recordings" in text_of(learner.get("/"))
    store_attempt(site, learner.id, "Hello")
    assert "You reached today's goal!" in text_of(learner.get("/"))
