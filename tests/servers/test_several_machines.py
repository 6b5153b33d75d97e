"""The compose file's topology in use, and with each of its parts failing."""

import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from urllib.parse import urlsplit

import httpx
import pytest
from sqlalchemy import func, select

from app.features.lessons import starter
from app.features.operations.doctor import run_checks
from app.models.lessons import Lesson
from app.models.pronunciations import DecodedExample
from tests.support.inspector import open_inspector
from tests.support.server import RemoteVisitor
from tests.support.topology import CHECKOUT, SERVICES, Topology
from tests.support.waiting import eventually
from tests.support.web import PASSWORD, SENTENCE, text_of


@pytest.fixture(scope="module")
def school(tmp_path_factory, s3):
    with Topology() as topology:
        topology.start(tmp_path_factory.mktemp("secrets"), s3)
        yield topology


@pytest.fixture(scope="module")
def ledger(school):
    with open_inspector(school.settings) as ledger:
        yield ledger


@pytest.fixture(scope="module")
def admin(school):
    """Each web process has printed a link, and only the newer one works."""
    links = [web.setup_link() for web in school.webs]
    assert {link.partition("/setup/")[0] for link in links} == {"https://localhost"}
    with school.caddy.client() as client:
        admin = RemoteVisitor(client)
        (path,) = (path for link in links if admin.get(path := urlsplit(link).path).is_success)
        admin.post(path, username="ada", password=PASSWORD)
        yield admin


@pytest.fixture(scope="module")
def learner(school, reading):
    with school.caddy.client() as client:
        learner = RemoteVisitor(client).sign_up("lena")
        assert learner.attempt(reading, client_id="before-any-fault").address
        yield learner


def calls_taken(school):
    """The short jobs that a worker has fetched and not yet answered, by Dramatiq's own lists."""
    return sum(map(school.redis.client.scard, school.redis.client.keys("*:__acks__.*.short")))


@contextmanager
def in_the_middle(school, learner, reading, client_id):
    """Gives a request that is being scored, and the worker that has it. The other worker is stopped."""
    worker, other = school.workers
    other.stop()
    eventually(lambda: learner.attempt(reading, client_id=f"before-{client_id}").address)
    eventually(lambda: not calls_taken(school))
    with ThreadPoolExecutor() as browser, worker.decoders_suspended():
        sending = browser.submit(learner.attempt, reading, client_id=client_id)
        eventually(lambda: calls_taken(school))
        yield sending, worker


def test_the_compose_file_follows_the_schema_and_checks_the_health_of_all_that_stays_up():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, CHECKOUT / "docker-compose.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert [name for name, service in SERVICES.items() if "healthcheck" not in service] == [
        "secrets",
        "bucket",
    ]
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["caddy"]


def test_the_secrets_are_random_and_made_once(tmp_path_factory):
    def made(folder):
        subprocess.run([CHECKOUT / "deploy" / "make-secrets", folder], check=True)
        return set(re.findall(r"[0-9a-f]{48}", "".join(path.read_text() for path in folder.iterdir())))

    one, other = (tmp_path_factory.mktemp("secrets") for _ in range(2))
    assert made(one) == made(one)
    assert len(made(one) | made(other)) == 8


def test_processes_that_start_at_once_make_one_school_and_pass_their_health_checks(school, ledger):
    with ledger.transactions() as db:
        assert db.scalar(select(func.count(Lesson.id))) == len(starter.course())
    _, _, *check, address = SERVICES["web"]["healthcheck"]["test"]
    for process in (*school.webs, *school.workers):
        subprocess.run([sys.executable, *check, process.address + urlsplit(address).path], check=True)


def test_a_class_works_over_https_with_nothing_on_the_web_processes_disks(
    school, admin, learner, ledger, reading, reference
):
    assert [cookie.secure for cookie in learner.client.cookies.jar] == [True]
    lesson, (item,) = admin.lesson(SENTENCE)
    assert admin.post(f"/teach/items/{item}/references", audio=b"no sound").status_code == 422
    assert admin.post(f"/teach/items/{item}/references", audio=reference).status_code == 204
    admin.wait_until_prepared(lesson, item)
    address = learner.attempt(reading, item_id=item, client_id="with-a-teacher").address
    ledger.assert_scored_once(reading, "with-a-teacher")
    assert admin.get(f"{address}/details").text.count("The frequency scale of") == 7
    assert learner.get(f"{address}/audio", headers={"Range": "bytes=0-3"}).content == b"RIFF"
    assert learner.post("/model/audio", text=SENTENCE, item_id=item, slow=True).content.startswith(b"RIFF")
    assert len(learner.post("/model/words", text=SENTENCE, item_id=item).json()) == 7

    admin.get("/teach/pronunciations")  # It asks for a background step.
    with ledger.transactions() as db:
        eventually(lambda: db.scalar(select(func.count()).select_from(DecodedExample)))
    assert [path.name for path in school.folder.iterdir() if path.is_dir()] == []


def test_the_api_needs_a_key_and_gives_the_engines_own_result(school, admin, assessor, reading):
    key = re.search(r"sayable_[\w-]+", admin.post("/admin/keys", name="Quiz").text)[0]
    request = {
        "url": "/api/v1/assessments",
        "data": {"text": SENTENCE},
        "files": {"audio": reading.read_bytes()},
    }
    with school.caddy.client() as program:
        assert program.post(**request).status_code == 401
        answer = program.post(**request, headers={"Authorization": f"Bearer {key}"})
    assert answer.json() == assessor.assess(reading, SENTENCE).to_dict()
    scraped = ""
    for worker in school.workers:
        with worker.client() as prometheus:
            scraped += prometheus.get("/metrics", headers={"Authorization": f"Bearer {key}"}).text
    assert 'sayable_job_seconds_count{job="assess_afresh"} 1.0' in scraped


def test_a_rate_limit_holds_across_web_processes(school):
    with school.webs[0].client() as one, school.webs[1].client() as other:
        codes = [RemoteVisitor(client).sign_in("nobody").status_code for client in (one, other) * 6]
    assert codes == [422] * 10 + [429] * 2


def test_a_store_that_refuses_writes_loses_nothing(school, learner, ledger, reading):
    policy = f"{school.s3.endpoint}/{school.settings.s3_bucket}?policy"
    denial = {"Effect": "Deny", "Principal": "*", "Action": "s3:PutObject", "Resource": "arn:aws:s3:::*"}
    httpx.put(policy, content=json.dumps({"Statement": [denial]}), trust_env=False).raise_for_status()
    try:
        refusal = learner.attempt(reading, client_id="store-refused")
        assert (refusal.status_code, "storage" in refusal.text, ledger.waiting()) == (503, True, 1)
        eventually(lambda: learner.get("/readyz").json()["store"] is False)
    finally:
        httpx.delete(policy, trust_env=False).raise_for_status()
    ledger.assert_scored_once(reading, "before-any-fault", "store-refused")


def test_another_worker_answers_the_request_of_one_that_is_killed(school, learner, ledger, reading):
    one, other = school.workers
    enough = {worker: worker.bytes_read_by_scorer() + reading.stat().st_size for worker in school.workers}
    with ThreadPoolExecutor() as browser:
        with one.decoders_suspended(), other.decoders_suspended():
            sending = browser.submit(learner.attempt, reading, client_id="taken-over")
            (taker,) = eventually(
                lambda: [each for each in enough if each.bytes_read_by_scorer() > enough[each]]
            )
            taker.kill()
        school.workers.sort(key=lambda worker: worker is taker)
        assert sending.result().address
    ledger.assert_scored_once(reading, "taken-over")
    assert school.redis.client.keys("*:arguments:*") == []


def test_a_database_that_is_away_for_a_while_loses_nothing(school, learner, ledger, reading):
    with in_the_middle(school, learner, reading, "database-away") as (sending, _):
        school.postgres.stop()
    assert sending.result().status_code == 503
    assert learner.attempt(reading, client_id="database-still-away").status_code == 503
    assert "cannot use its database" in text_of(learner.get("/progress"))
    assert learner.get("/readyz").json()["database"] is False
    school.postgres.start()
    for client_id in ("database-away", "database-still-away"):
        assert learner.attempt(reading, client_id=client_id).address
    ledger.assert_scored_once(reading, "before-any-fault", "database-away", "database-still-away")


def test_redis_restarted_empty_loses_nothing(school, learner, ledger, reading):
    with in_the_middle(school, learner, reading, "redis-emptied") as (sending, _):
        school.redis.stop()
        assert sending.result().status_code == 503
        assert learner.attempt(reading, client_id="redis-away").status_code == 503
        assert [learner.get(path).status_code for path in ("/healthz", "/progress")] == [503, 200]
        school.redis.start()
    ledger.assert_scored_once(reading, "before-any-fault", "redis-emptied", "redis-away")
    assert eventually(lambda: learner.attempt(reading, client_id="redis-back").address)
    ledger.assert_scored_once(reading, "redis-back")


def test_a_worker_killed_in_the_middle_loses_nothing(school, learner, ledger, reading):
    with in_the_middle(school, learner, reading, "worker-killed") as (sending, worker):
        worker.kill()
    assert (sending.result().status_code, sending.result().headers["Retry-After"]) == (503, "5")
    school.workers.reverse()
    school.workers[0].start()
    assert learner.attempt(reading, client_id="worker-killed").address
    ledger.assert_scored_once(reading, "before-any-fault", "worker-killed")


def test_the_doctor_finds_every_part_working(school):
    findings = list(run_checks(school.settings.model_copy(update={"model_dir": school.folder / "no models"})))
    assert {each.part for each in findings if each.level == "ok"} == {"Database", "Store", "Redis"}
    assert [each for each in findings if each.level == "FAULT"] == []
