"""Who a request's jobs count for, which of them are long, and the rate limits of keys and users."""

import numpy as np
import pytest

from app.cli.benchmark.fake_results import result_for
from app.core import request_counters
from app.features.accounts import api_keys
from app.jobs.engine_jobs import EngineJobs
from app.jobs.fair_queue import Priority
from engine.audio.playback import encode_wav
from tests.support.fixed_results import PASSAGE, score_as
from tests.support.jobs import jobs_under_way, scorers_busy
from tests.support.waiting import eventually
from tests.support.web import SENTENCE

pytestmark = pytest.mark.only_on("sqlite")

AZURE = "/speech/recognition/conversation/cognitiveservices/v1?language=en-US"
PARAMETERS = "eyJSZWZlcmVuY2VUZXh0IjogIkhlbGxvIn0="  # {"ReferenceText": "Hello"}


@pytest.fixture
def fixed_scores(monkeypatch):
    score_as(monkeypatch, result_for(SENTENCE))
    monkeypatch.setattr(EngineJobs, "assess_afresh", lambda _, __, text, *___, **____: result_for(text))


def new_key(site):
    with site.ctx.transactions.begin() as db:
        return api_keys.create(db, "Quiz")


def assess(visitor, key=None, audio=b"x", **files):
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    files = {"audio": audio, **files}
    return visitor.client.post("/api/v1/assessments", data={"text": "Hello"}, files=files, headers=headers)


def recognise(visitor, key):
    headers = {"Ocp-Apim-Subscription-Key": key, "Pronunciation-Assessment": PARAMETERS}
    return visitor.client.post(AZURE, content=b"x", headers=headers)


def watch_jobs(site, monkeypatch):
    """Returns the list that collects the owner and the priority of each job that someone waits for."""
    seen, execute = [], site.ctx.jobs._execute

    def watched(call, owner):
        seen.append((owner, call.priority))
        return execute(call, owner)

    site.ctx.jobs.wait()
    monkeypatch.setattr(site.ctx.jobs, "_execute", watched)
    return seen


@pytest.mark.usefixtures("fixed_scores")
def test_each_user_key_and_guest_address_has_its_own_share(site, learner, reading, monkeypatch):
    key, guest, seen = new_key(site), site.guest("192.0.2.1"), watch_jobs(site, monkeypatch)
    token = guest.client.post("/sts/v1.0/issueToken", headers={"Ocp-Apim-Subscription-Key": key}).text
    learner.attempt(reading)
    for visitor, secret in ((learner, None), (learner, key), (guest, token), (guest, None)):
        assess(visitor, secret)
    recognise(guest, key)
    user = f"user {learner.id}"
    assert [owner for owner, _ in seen] == [user, user, "key 1", "key 1", "guest 192.0.2.1", "key 1"]


@pytest.mark.usefixtures("fixed_scores")
def test_a_key_on_70_connections_gets_no_learner_refused(open_site, reading):
    site = open_site(workers=2)
    key, learners = new_key(site), [site.member(f"learner{n}") for n in range(10)]
    with scorers_busy(site) as threads:
        flood = [threads.submit(assess, site.guest(), key) for _ in range(70)]
        eventually(lambda: jobs_under_way(site) + sum(each.done() for each in flood) == 72)
        tries = [threads.submit(each.attempt, reading) for each in learners]
        eventually(lambda: jobs_under_way(site) + sum(each.done() for each in tries) == 72)
    assert [each.result().status_code for each in tries] == [200] * 10
    assert sorted(each.result().status_code for each in flood) == [200] * 60 + [503] * 10


def test_a_recording_is_long_by_what_it_decodes_to_and_a_voice_by_its_text(site, learner, monkeypatch):
    monkeypatch.setattr("app.jobs.model_audio.synthesise_script", lambda *_, **__: np.zeros(800, np.float32))
    seen = watch_jobs(site, monkeypatch)

    def priorities(answer):
        assert answer.status_code == 200
        return [seen.pop(0)[1] for _ in list(seen)]

    short, long = (encode_wav(np.zeros(16_000 * seconds, np.float32)) for seconds in (60, 100))
    assert priorities(assess(learner, audio=short)) == [Priority.short]
    answer = assess(learner, audio=long)
    assert (answer.json()["status"], priorities(answer)) == ("no_speech", [Priority.short, Priority.long])
    assert priorities(assess(learner, reference=b"x")) == [Priority.short, Priority.long]
    assert priorities(learner.post("/model/audio", text=SENTENCE)) == [Priority.short]
    assert priorities(learner.post("/model/audio", text=PASSAGE)) == [Priority.short, Priority.long]
    assert priorities(learner.post("/model/audio", text=PASSAGE)) == []


@pytest.mark.usefixtures("fixed_scores")
def test_a_key_has_one_rate_for_all_its_routes_and_tokens(open_site):
    site = open_site(key_rate=3)
    key, guest = new_key(site), site.guest()
    token = guest.client.post("/api/v1/tokens", headers={"Authorization": f"Bearer {key}"}).json()["token"]
    assert [assess(guest, token).status_code, recognise(guest, key).status_code] == [200, 200]
    issue = guest.client.post("/sts/v1.0/issueToken", headers={"Ocp-Apim-Subscription-Key": key})
    for refusal in (assess(guest, key), recognise(guest, token), issue):
        assert (refusal.status_code, "too many" in refusal.text) == (429, True)
        assert 0 < int(refusal.headers["Retry-After"]) <= 60
    assert assess(guest, new_key(site)).status_code == 200


@pytest.mark.usefixtures("fixed_scores")
def test_a_learner_over_the_rate_is_told_when_to_send_the_recording_again(open_site, reading):
    site = open_site(user_rate=2)
    learner, other = site.member("lena"), site.member("omar")
    assert [learner.attempt(reading).status_code, assess(learner).status_code] == [200, 200]
    refusal = learner.attempt(reading, client_id="sent-again")
    assert (refusal.status_code, 0 < int(refusal.headers["Retry-After"]) <= 60) == (429, True)
    assert [learner.get("/progress").status_code, other.attempt(reading).status_code] == [200, 200]
    windows = site.ctx.requests._windows
    windows.expire(windows.timer() + request_counters._WINDOW_SECONDS)
    assert learner.attempt(reading, client_id="sent-again").address
