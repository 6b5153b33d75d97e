"""Tests that a teacher sets: the time limit, what is closed meanwhile, and held results."""

import io
import re
import zipfile
from datetime import timedelta

import pytest
from sqlalchemy import func, select

from app.cli.benchmark.fake_results import result_for
from app.core.prompt import Prompt
from app.features.assignments import grades
from app.features.inbox import service as inbox
from app.models.assignments import Sitting
from app.models.attempts import Attempt, Upload
from app.models.base import now
from engine import Assessment
from tests.support.classes import FAR_FUTURE_DATE, assign, gradebook
from tests.support.coursework import AS_RECORDED, TEXTS, Homework, answer_with
from tests.support.forms import form_of
from tests.support.web import text_of

TERMS = {"kind": "test", "test_minutes": 5, "max_attempts": 1}
POOR = result_for(TEXTS[0], mistakes={"TH": "S", "S": "SH"}, overall=37)
sqlite_only = pytest.mark.only_on("sqlite")


@pytest.fixture
def work(site, teacher, learner, monkeypatch):
    answer_with(monkeypatch, POOR)
    work = Homework(site, teacher, learner)
    work.set(**TERMS)
    return work


def start(work):
    return work.learner.post(f"{work.page}/start")


def let_pass(work, minutes):
    with work.site.ctx.transactions.begin() as db:
        for sitting in db.scalars(select(Sitting)):
            sitting.started_at -= timedelta(minutes=minutes)
            sitting.ends_at -= timedelta(minutes=minutes)


def add_waiting_upload(work, **columns):
    with work.site.ctx.transactions.begin() as db:
        prompt = Prompt(text=TEXTS[0], language="en", item_id=work.items[0])
        keys = {"upload_key": "uploads/aa/aa", "playback_key": "playback/aa/aa", "due_at": now()}
        sent = {"client_id": "waiting1", "content": AS_RECORDED, "source": "microphone"}
        db.add(Upload(learner_id=work.learner.id, prompt=prompt, **keys, **sent, **columns))


def last_attempt(work):
    with work.site.ctx.transactions() as db:
        return db.scalar(select(func.max(Attempt.id)))


def mark(work):
    with work.site.ctx.transactions() as db:
        return grades.current_mark(db, work.id, work.learner.id)


def test_a_test_is_sat_held_and_released(work):
    learner = work.learner
    assert f'href="{work.page}"' in learner.get("/").text
    first = form_of(learner.get(work.page), "Start").send(learner)
    assert TEXTS[0] in first.text
    assert not re.search("data-listen|data-choose", first.text)
    assert text_of(work.send()) == "Handed in."
    assert "does not count" in text_of(work.send())
    assert "Your teacher will show you your mark later" in text_of(learner.post(f"{work.page}/finish"))
    assert (work.row["score"], mark(work)) == ("37", None)

    form_of(work.teacher.get(work.address), "Release results").send(work.teacher)
    assert mark(work) == 37
    assert "Your mark 37" in text_of(learner.get(work.page))
    assert "37 of 100" in text_of(learner.get(f"/attempts/{last_attempt(work)}"))
    work.send(1)
    assert work.row["done of 2"] == "1"


@sqlite_only
def test_the_text_is_shown_only_while_the_clock_runs(work):
    pages = ("/", work.page, f"/lessons/{work.lesson}", f"/items/{work.items[0]}")
    sitting_page = f"{work.page}/items/{work.items[0]}"

    def showing():
        return [page for page in (*pages, sitting_page) if TEXTS[0] in work.learner.get(page).text]

    assert showing() == []
    start(work)
    assert showing() == [sitting_page]
    let_pass(work, 6)
    assert TEXTS[0] not in start(work).text
    assert showing() == []
    assert work.teacher.get(f"/items/{work.items[0]}").status_code == 200


@sqlite_only
def test_no_model_voice_or_feedback_on_any_text_is_given_during_a_sitting(work):
    def statuses(**fields):
        paths = ("/model/audio", "/model/words", "/practice/word", "/guest-attempts", "/api/v1/assessments")
        return {work.learner.post(path, audio=AS_RECORDED, **fields).status_code for path in paths}

    assert work.learner.post("/model/audio", text=TEXTS[0], item_id=work.items[0]).status_code == 403
    start(work)
    assert statuses(text=TEXTS[0]) == {403}
    assert work.learner.attempt(AS_RECORDED, TEXTS[0]).status_code == 403
    work.learner.post(f"{work.page}/finish")
    assert work.learner.attempt(AS_RECORDED, "Good morning.").status_code == 200


@sqlite_only
def test_a_file_is_refused_even_if_it_claims_to_be_a_recording(work):
    start(work)
    for refused in (work.send(source="upload"), work.send(audio=b"RIFF....WAVE")):
        assert (refused.status_code, "does not take files" in refused.text) == (422, True)
    assert last_attempt(work) is None
    assert "does not count" in text_of(work.send(source=""))
    assert "did not come from the page's recorder" in text_of(
        work.teacher.get(f"/review/{last_attempt(work)}")
    )


def test_a_recording_after_the_time_limit_is_kept_and_counts_only_if_the_teacher_says(work):
    start(work)
    let_pass(work, 5.5)
    assert text_of(work.send()) == "Handed in."  # It was on its way.
    let_pass(work, 1)
    assert "does not count" in text_of(work.send(1))
    late = last_attempt(work)
    assert (work.row["done of 2"], work.learner.get(f"/attempts/{late}").status_code) == ("1", 404)
    assert "A recording by lena did not count" in text_of(work.teacher.get(work.address))

    form_of(work.teacher.get(f"/review/{late}"), "outside the learner's time").send(work.teacher)
    assert (work.row["done of 2"], work.row["late"]) == ("2", "0")


@sqlite_only
def test_a_teacher_gives_more_time_to_a_learner_who_did_not_finish(work):
    start(work)
    let_pass(work, 30)
    form_of(work.teacher.get(work.address), "lena stopped after 0 of 2").send(work.teacher)
    assert text_of(work.send()) == "Handed in."


@sqlite_only
def test_a_recording_with_no_score_costs_no_try(work, monkeypatch):
    start(work)
    answer_with(monkeypatch, Assessment(status="no_speech", message="Nothing.", model_version="made up"))
    assert "cost no try" in text_of(work.send())
    answer_with(monkeypatch, POOR)
    assert text_of(work.send()) == "Handed in."


@sqlite_only
def test_a_test_cannot_be_started_before_it_opens_after_it_is_due_or_after_its_release(work):
    work.change(**TERMS, due_date=FAR_FUTURE_DATE, opens_date="2098-01-01")
    assert start(work).status_code == 422
    work.change(**TERMS, due_date="2020-01-01")
    assert start(work).status_code == 422
    work.change(**TERMS, due_date=FAR_FUTURE_DATE)
    work.teacher.post(f"{work.settings}/release")
    assert start(work).status_code == 422


@sqlite_only
def test_a_started_test_cannot_become_homework(work):
    start(work)
    page = work.teacher.post(work.settings, due_date=FAR_FUTURE_DATE, kind="homework")
    assert (page.status_code, "Learners have started" in page.text) == (422, True)


def test_homework_of_the_same_lesson_stays_open_until_the_test_opens_and_gives_nothing_away(work):
    homework = assign(work.teacher, work.address, work.lesson)
    work.change(**TERMS, due_date=FAR_FUTURE_DATE, opens_date="2098-01-01")
    assert work.learner.get(f"/items/{work.items[0]}").status_code == 200
    work.read(20)
    work.change(**TERMS, due_date=FAR_FUTURE_DATE)
    start(work)
    work.send()
    assert (work.row["score"], gradebook(work.teacher, work.address, homework)["lena"]["score"]) == (
        "37",
        "20",
    )


@sqlite_only
def test_an_upload_that_waited_through_the_release_is_still_handed_in(work):
    start(work)
    add_waiting_upload(work)
    work.teacher.post(f"{work.settings}/release")
    inbox.score_abandoned_upload(work.site.ctx)
    assert mark(work) == 37


def test_the_wait_for_a_busy_server_is_given_back(work):
    start(work)
    let_pass(work, 4)
    add_waiting_upload(work, created_at=now() - timedelta(minutes=3))
    inbox.score_abandoned_upload(work.site.ctx)
    seconds_left = int(re.search(r'data-seconds-left="(\d+)"', work.learner.get(work.page).text)[1])
    assert 180 < seconds_left <= 240


@sqlite_only
def test_deleting_a_test_frees_its_lesson_and_its_attempts(work):
    start(work)
    work.send()
    work.teacher.post(f"{work.settings}/delete")
    pages = (f"/attempts/{last_attempt(work)}", f"/items/{work.items[0]}")
    assert [work.learner.get(page).status_code for page in pages] == [200, 200]


@sqlite_only
def test_nothing_that_a_learner_can_open_or_download_depends_on_a_held_result(work):
    """The teacher turns two poor results into perfect ones, which must show only after the release."""
    learner = work.learner
    work.site.ctx.jobs.wait()
    start(work)
    held = [work.send(item) and last_attempt(work) for item in (0, 1)]
    learner.post(f"{work.page}/finish")
    pages = [
        "/",
        "/progress",
        "/accent",
        "/sounds",
        "/sounds/TH",
        "/drills/TH",
        "/daily",
        "/lessons",
        "/report",
    ]
    pages += ["/assignments", work.page, f"/practice?text={TEXTS[0]}", "/check/en", "/privacy"]
    pages += [f"/attempts/{held[0]}{part}" for part in ("", "/comment")]

    def seen():
        shown = {page: re.sub(r'name="form_id" value="[^"]*"', "", learner.get(page).text) for page in pages}
        with zipfile.ZipFile(io.BytesIO(learner.post("/privacy/download").content)) as archive:
            data = archive.read("data.json").decode()
        return shown | {
            "download": re.findall(r'"(?:\w*score|overall|\w*verdict|comment|summary)": (?!"All of).*', data)
        }

    before = seen()
    for attempt_id in held:
        work.teacher.review(attempt_id, score=100, verdict=["good"] * 3, comment="Bravissimo")
    assert [page for page, content in seen().items() if content != before[page]] == []
    assert not [value for value in before["download"] if "37" in value]
    work.teacher.post(f"{work.settings}/release")
    changed = {page for page, content in seen().items() if content != before[page]}
    assert changed >= {"/", "/progress", "/report", "/assignments", work.page, "download"}
