"""An upload becomes one attempt, whatever happens meanwhile. Dying processes are in tests/servers."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from queue import LifoQueue

import pytest
from sqlalchemy import select, update

from app.cli.benchmark.fake_results import result_for
from app.core.storage import StoreFailure
from app.features.inbox import service as inbox
from app.jobs import decoder
from app.jobs.engine_jobs import EngineJobs
from app.models.assignments import Assignment, Submission
from app.models.attempts import Attempt, Upload
from app.models.base import now
from tests.support.factories import set_homework, store_attempt
from tests.support.inspector import StorageInspector
from tests.support.jobs import jobs_under_way, scorers_busy
from tests.support.waiting import eventually
from tests.support.web import PASSWORD, SENTENCE, text_of

FAULTY_DECODER = """
import os, time
from app.jobs import decoder_child as child
real = child.decode
child.decode = lambda content, limits: {b"crash": os.abort, b"hang": lambda: time.sleep(600)}.get(
    content, lambda: real(content, limits))()
child.main()
"""


@pytest.fixture
def ledger(site):
    return StorageInspector(site.ctx.transactions, site.ctx.store)


def recordings(site):
    return [path for path in site.settings.data_dir.glob("*/*/*") if path.is_file()]


@contextmanager
def store_refusing(site, monkeypatch):
    def refuse(_key, _data):
        raise StoreFailure("No space left on device.")

    with monkeypatch.context() as patch:
        patch.setattr(site.ctx.store, "put", refuse)
        yield


def test_an_upload_is_kept_before_it_is_scored_and_twins_make_one_attempt(site, learner, ledger, reading):
    with scorers_busy(site) as browser:
        twins = [browser.submit(learner.attempt, reading, client_id="the-same-id") for _ in range(3)]
        eventually(lambda: jobs_under_way(site) == site.settings.workers + 3)
        assert [row.content for row in site.rows()["inbox"]] == [reading.read_bytes()]
    assert len({twin.result().address for twin in twins} - {None}) == 1
    assert {twin.result().status_code for twin in twins} == {200}
    ledger.assert_scored_once(reading, "the-same-id")
    assert len(recordings(site)) == 1


def test_a_full_queue_answers_503_and_takes_the_recording_later(open_site, reading):
    site = open_site(workers=1, queue=0)
    learner, ledger = site.member("lena"), StorageInspector(site.ctx.transactions, site.ctx.store)
    with scorers_busy(site):
        refusal = learner.attempt(reading, client_id="one-too-many")
        assert (refusal.status_code, refusal.headers["Retry-After"], ledger.waiting()) == (503, "5", 0)
        assert learner.get("/progress").status_code == 200
    assert learner.attempt(reading, client_id="one-too-many").address
    ledger.assert_scored_once(reading, "one-too-many")


def test_homework_that_arrived_in_time_counts_though_it_is_scored_late(
    site, teacher, learner, ledger, reading, monkeypatch
):
    lesson, (item,) = teacher.lesson(SENTENCE)
    set_homework(site, teacher.id, learner.id, lesson)
    store_attempt(site, learner.id, SENTENCE, item_id=item)  # After the due date, only a first try counts.
    with store_refusing(site, monkeypatch):
        assert learner.attempt(reading, item_id=item, client_id="just-in-time").status_code == 503
        with site.ctx.transactions.begin() as db:
            db.execute(update(Assignment).values(due_at=now() - timedelta(microseconds=1)))
    inbox.score_abandoned_upload(site.ctx)
    ledger.assert_scored_once(reading, "just-in-time")
    with site.ctx.transactions() as db:
        assert sorted(db.scalars(select(Submission.number))) == [1, 2]


def test_a_recording_that_keeps_killing_its_process_is_kept_without_a_score(
    site, learner, ledger, reading, monkeypatch
):
    with store_refusing(site, monkeypatch):
        learner.attempt(reading)
        with site.ctx.transactions.begin() as db:
            db.execute(update(Upload).values(tries=3))
    inbox.score_abandoned_upload(site.ctx)
    eventually(lambda: ledger.waiting() == 0)
    with site.ctx.transactions() as db:
        attempt = db.scalars(select(Attempt)).one()
    assert site.ctx.store.get(attempt.upload_key) == reading.read_bytes()
    assert "Please record it again" in text_of(learner.get(f"/attempts/{attempt.id}"))


@pytest.mark.parametrize(
    ("path", "attempts"), [("/privacy/consent", 1), ("/privacy/recordings/delete", 1), ("/privacy/delete", 0)]
)
def test_a_deletion_reaches_a_recording_that_is_being_scored(site, learner, ledger, reading, path, attempts):
    with scorers_busy(site) as browser:
        sending = browser.submit(learner.attempt, reading)
        eventually(ledger.waiting)
        learner.post(path, answer="no", password=PASSWORD)
        assert ledger.waiting() == 0
    assert sending.result().status_code == (200 if attempts else 404)
    assert [row.upload_key for row in site.rows()["attempts"]] == [None] * attempts
    assert recordings(site) == []


def test_a_recording_outlasts_the_deletion_of_its_item(site, teacher, learner, ledger, reading):
    _, (item,) = teacher.lesson(SENTENCE)
    with scorers_busy(site) as browser:
        browser.submit(learner.attempt, reading, item_id=item, client_id="item-deleted")
        eventually(ledger.waiting)
        teacher.post(f"/teach/items/{item}/delete")
    ledger.assert_scored_once(reading, "item-deleted")


@pytest.mark.only_on("sqlite")
def test_a_file_that_crashes_or_hangs_the_decoder_fails_alone(site, learner, ledger, reading, monkeypatch):
    monkeypatch.setattr(decoder, "_COMMAND", (sys.executable, "-c", FAULTY_DECODER))
    monkeypatch.setattr(decoder, "_TIMEOUT_SECONDS", 3)
    monkeypatch.setattr(decoder, "_idle_children", LifoQueue())
    with ThreadPoolExecutor() as browser:
        faulty = [browser.submit(learner.attempt, content) for content in (b"hang", b"crash")]
        assert learner.attempt(reading, client_id="beside-them").address
    assert [each.result().status_code for each in faulty] == [422, 422]
    assert all("damaged" in each.result().text for each in faulty)

    for child in decoder._idle_children.queue:  # A death between two files is the fault of neither.
        child._process.kill()
    assert learner.attempt(reading, client_id="after-them").address
    ledger.assert_scored_once(reading, "beside-them", "after-them")
    for child in decoder._idle_children.queue:
        child.end()


@pytest.mark.only_on("sqlite")
def test_a_long_scoring_keeps_its_lease(site, learner, reading, monkeypatch):
    leases = set()

    def assess_slowly(*_, **__):
        eventually(lambda: leases.add(site.rows()["inbox"][0].due_at) or len(leases) > 1, seconds=30)
        return result_for(SENTENCE), None

    monkeypatch.setattr(inbox, "_LEASE", timedelta(seconds=0.3))
    monkeypatch.setattr(EngineJobs, "_assess", assess_slowly)
    assert learner.attempt(reading).address
