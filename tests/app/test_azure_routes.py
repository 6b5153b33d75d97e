"""The Azure routes' access rules, errors and limits. tests/servers has Microsoft's own clients."""

import io
import json

import av
import pytest
from starlette.testclient import WebSocketDenialResponse
from starlette.websockets import WebSocketDisconnect

from app.cli.benchmark.fake_results import result_for
from app.core.errors import Busy
from app.jobs.engine_jobs import EngineJobs
from tests.support.azure import RECOGNITION, STREAM_HEADER, assessment_header, audio_frame, context_frame, pcm
from tests.support.keys import bearer, make_key
from tests.support.sounds import noise
from tests.support.web import SENTENCE

pytestmark = pytest.mark.only_on("sqlite")

QUIZ = "https://quiz.example.org"
SECOND = bytes(32_000)


@pytest.fixture
def fixed(monkeypatch):
    monkeypatch.setattr(EngineJobs, "assess_afresh", lambda _, __, text, ___: result_for(text))


def post(site, content=STREAM_HEADER + SECOND, language="en-US", headers=None, **fields):
    sent = assessment_header(**{"ReferenceText": SENTENCE} | fields) | (headers or {})
    return site.guest().client.post(RECOGNITION, params={"language": language}, content=content, headers=sent)


def connect(site, query="", **headers):
    return site.guest().client.websocket_connect(f"{RECOGNITION}?{query}", headers=headers)


def start(socket, *pieces, request_id="a1", mode="Interactive"):
    socket.send_text(context_frame(request_id, mode, referenceText=SENTENCE))
    for piece in (STREAM_HEADER, *pieces):
        socket.send_bytes(audio_frame(request_id, piece))


def next_phrase(socket):
    while "Path:speech.phrase" not in (frame := socket.receive_text()):
        pass
    return json.loads(frame.partition("\r\n\r\n")[2])


def closing_of(socket):
    with pytest.raises(WebSocketDisconnect) as closed:
        list(iter(socket.receive_text, None))
    return closed.value.code, closed.value.reason


def denial_of(session):
    with pytest.raises(WebSocketDenialResponse) as denied, session:
        pass
    return denied.value.status_code


def test_rest_scores_ogg_and_gives_azures_statuses(site, reading):
    ogg = io.BytesIO()
    with av.open(str(reading)) as source, av.open(ogg, "w", format="ogg") as target:
        stream = target.add_stream("libopus", rate=16_000, layout="mono")
        for frame in (*source.decode(audio=0), None):
            target.mux(stream.encode(frame))
    assert post(site, iter([ogg.getvalue()])).json()["NBest"][0]["Words"][1]["Word"] == "think"
    silent = post(site, STREAM_HEADER + 10 * SECOND).json()
    assert silent["RecognitionStatus"] == "InitialSilenceTimeout"
    assert "NBest" not in silent


def test_rest_names_the_cause_of_a_bad_request(open_site):
    site = open_site(max_megabytes=0.1)
    for cause, options in {
        "ReferenceText": {"ReferenceText": " "},
        "no words": {"ReferenceText": "?!"},
        "language": {"language": ""},
        "Granularity": {"Granularity": "Letter"},
        "ScenarioId": {"ScenarioId": "1"},
        "Base64": {"headers": {"Pronunciation-Assessment": "{"}},
        "not a sound": {"content": b"words"},
    }.items():
        answer = post(site, **options)
        assert (answer.status_code, cause in answer.json()["error"]["message"]) == (400, True), cause
    assert post(site, 20 * SECOND).status_code == 413


def test_without_guests_both_protocols_need_a_key_that_may_assess(open_site, fixed):
    site = open_site(guests=False, allowed_origins=QUIZ)
    key, other = make_key(site, "assess"), make_key(site, "results")
    sent = [{}, bearer("wrong"), bearer(other), {"Ocp-Apim-Subscription-Key": key}]
    assert [post(site, headers=each).status_code for each in sent] == [403, 401, 403, 200]
    assert [denial_of(connect(site, **each)) for each in sent[:3]] == [401, 401, 403]
    token = site.guest().client.post("/sts/v1.0/issuetoken", headers=sent[3]).text
    as_a_browser = f"Authorization=Bearer%20{token}"
    assert denial_of(connect(site, as_a_browser, origin="https://example.com")) == 403
    with connect(site, as_a_browser, origin=QUIZ) as socket:
        start(socket, SECOND, b"")
        assert next_phrase(socket)["RecognitionStatus"] == "Success"
    assert post(site, headers={"Origin": QUIZ}).headers["access-control-allow-origin"] == QUIZ


def test_each_reading_counts_against_the_guest_rate(open_site, fixed):
    site = open_site(guest_rate=1)
    with connect(site) as socket:
        start(socket, SECOND, b"")
        next_phrase(socket)
        start(socket, SECOND, b"", request_id="a2")
        assert closing_of(socket)[0] == 1013
    assert denial_of(connect(site)) == post(site).status_code == 429


def test_continuous_recognition_gives_a_phrase_for_each_reading_in_the_streams_time(site, fixed):
    burst = pcm(noise(1, level=0.1))
    with connect(site) as socket:
        start(socket, SECOND, burst, 11 * SECOND, mode="Conversation")
        first = next_phrase(socket)
        for piece in (burst, SECOND, b""):
            socket.send_bytes(audio_frame("a1", piece))
        second = next_phrase(socket)
        assert next_phrase(socket)["RecognitionStatus"] == "EndOfDictation"
        assert "Path:turn.end" in socket.receive_text()
    assert (first["Offset"], second["Offset"]) == (0, 130_000_000)


def test_a_silent_endless_or_malformed_connection_is_closed(open_site, monkeypatch):
    site = open_site(max_seconds=35)
    with connect(site) as socket:
        start(socket, 31 * SECOND)
        silent = next_phrase(socket)
        assert (silent["RecognitionStatus"], silent["Duration"]) == ("InitialSilenceTimeout", 310_000_000)
    with connect(site) as socket:
        start(socket, 31 * SECOND, mode="Conversation")
        assert "no speech" in closing_of(socket)[1]
    with connect(site) as socket:
        start(socket, 36 * SECOND)
        assert closing_of(socket) == (1007, "This recording is longer than 35 seconds.")
    with connect(site) as socket:
        socket.send_bytes(b"\xff\xff")
        assert closing_of(socket)[0] == 1007
    monkeypatch.setattr("app.features.azure.endpointing.IDLE_SECONDS", 0.05)
    with connect(site) as socket:
        assert closing_of(socket)[0] == 1000


def test_a_full_queue_says_to_try_later(site, monkeypatch):
    def refuse(*_):
        raise Busy

    monkeypatch.setattr(site.ctx.jobs, "run", refuse)
    assert post(site).status_code == 503
    with connect(site) as socket:
        start(socket, SECOND, b"")
        assert closing_of(socket) == (1013, str(Busy()))
