"""`sayable serve` with the default settings, as a process that things happen to."""

import json
import os
import resource
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import pytest
from sqlalchemy import func, select

from app.core.settings import Settings
from app.features.lessons import starter
from app.models.lessons import Lesson
from tests.support.inspector import open_inspector
from tests.support.server import RemoteVisitor, Server, children, descendants, is_running
from tests.support.waiting import eventually
from tests.support.web import PASSWORD, SENTENCE


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("one-server")


@pytest.fixture(scope="module")
def server(folder):
    """A twin starts with it on the same empty folder, and is stopped once both are up."""
    pair = Server(folder), Server(folder)
    with ExitStack() as running:
        for each in pair:
            each.launch()
            running.callback(each.stop)
        for each in pair:
            each.wait_until_healthy()
        pair[1].stop()
        yield pair[0]


@pytest.fixture(scope="module")
def ledger(server, folder):
    with open_inspector(Settings(_env_file=None, data_dir=folder / "data")) as ledger:
        yield ledger


@pytest.fixture(scope="module")
def learner(server, reading):
    with server.client() as client:
        learner = RemoteVisitor(client).sign_up("zenobia")
        assert learner.attempt(reading, client_id="before-any-fault").address
        yield learner


def test_two_processes_that_start_at_once_make_one_school(ledger):
    with ledger.transactions() as db:
        assert db.scalar(select(func.count(Lesson.id))) == len(starter.course())


def test_a_recording_is_scored_after_the_server_is_killed_in_the_middle(server, learner, ledger, reading):
    with ThreadPoolExecutor() as browser, server.decoders_suspended():
        sending = browser.submit(learner.attempt, reading, client_id="while-it-died")
        eventually(ledger.waiting)
        family = descendants(server.pid)
        server.kill()
        assert isinstance(sending.exception(), httpx.TransportError)
        eventually(lambda: not any(map(is_running, family)))
    server.start()
    ledger.assert_scored_once(reading, "before-any-fault", "while-it-died")  # Though nobody sent it again.
    assert learner.attempt(reading, client_id="while-it-died").address
    ledger.assert_scored_once(reading, "while-it-died")


def test_a_scoring_process_killed_in_the_middle_is_replaced_and_loses_nothing(
    server, learner, ledger, reading
):
    (scorer,) = children(server.pid)
    before = server.bytes_read_by_scorer()
    with ThreadPoolExecutor() as browser, server.decoders_suspended():
        sending = browser.submit(learner.attempt, reading, client_id="scorer-killed")
        eventually(lambda: server.bytes_read_by_scorer() > before + reading.stat().st_size)
        family = descendants(server.pid)
        os.kill(scorer, signal.SIGKILL)
        assert sending.result().status_code == 500
        eventually(lambda: not any(map(is_running, family)))
    assert learner.attempt(reading, client_id="after-the-scorer").address
    ledger.assert_scored_once(reading, "scorer-killed", "after-the-scorer")


def test_a_full_disk_refuses_a_recording_and_takes_it_when_there_is_room(server, learner, ledger, reading):
    """The kernel fails every write of the process, be it to the database or to a recording."""
    unlimited = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (0, unlimited[1]))
    try:
        refusal = learner.attempt(reading, client_id="on-a-full-disk")
        assert (refusal.status_code, refusal.headers["Retry-After"]) == (503, "5")
        assert learner.get("/readyz").json()["store"] is False
        assert learner.get("/attempts/1/audio").status_code == 200
    finally:
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, unlimited)
    assert learner.attempt(reading, client_id="on-a-full-disk").address
    ledger.assert_scored_once(reading, "before-any-fault", "on-a-full-disk")


def test_the_log_has_each_request_by_its_id_and_nothing_personal(server, learner, reading):
    answer = learner.attempt(reading)
    learner.get(f"/practice?text={SENTENCE}")
    learner.get("/join/zenobia")
    eventually(lambda: "/join/" in server.log.read_text())
    log = server.log.read_text()
    lines = [json.loads(line) for line in log.splitlines() if not line.startswith("Data is kept")]
    (line,) = (line for line in lines if line["request_id"] == answer.headers["X-Request-ID"])
    assert (line["method"], line["route"], line["status"]) == ("POST", "/attempts", 200)
    for personal in ("zenobia", "weather", PASSWORD, "127.0.0.1", learner.client.cookies["sayable"]):
        assert personal not in log


def test_a_huge_body_is_refused_before_it_has_been_read(server, learner):
    sent = 0

    def gigabyte():
        nonlocal sent
        yield b'--b\r\nContent-Disposition: form-data; name="audio"; filename="a"\r\n\r\n'
        while sent < 2**30:
            sent += 2**20
            yield bytes(2**20)

    with server.memory_capped(megabytes_more=150), server.client() as client:
        headers = {"Content-Type": "multipart/form-data; boundary=b"}
        with suppress(httpx.TransportError):  # It hangs up, and the answer may be lost with the connection.
            assert client.post("/api/v1/assessments", content=gigabyte(), headers=headers).status_code == 413
        assert 50 * 2**20 <= sent < 100 * 2**20
        assert learner.get("/account").status_code == 200
