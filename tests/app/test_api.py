import json

import pytest

from engine.audio.playback import encode_wav
from tests.support.sounds import silence
from tests.support.web import OTHER_SENTENCE, SENTENCE


def ask(visitor, audio, text=SENTENCE, **fields):
    return visitor.client.post("/api/v1/assessments", data={"text": text, **fields}, files={"audio": audio})


def test_the_api_gives_the_result_of_the_python_names_and_stores_nothing(site, assessor, reading):
    answer = ask(site.guest(), reading.read_bytes())
    assert answer.json() == assessor.assess(reading, SENTENCE).to_dict()
    assert answer.json()["status"] == "scored"
    assert list(site.settings.data_dir.glob("*/*")) == []


@pytest.mark.parametrize(
    ("status", "audio", "text", "language"),
    [
        ("no_speech", encode_wav(silence(1)), SENTENCE, "en"),
        ("unreadable", b"", SENTENCE, "en"),
        ("unreadable", b"not a sound", SENTENCE, "en"),
        ("wrong_text", None, OTHER_SENTENCE, "en"),
        ("bad_text", None, "", "en"),
        ("bad_text", None, SENTENCE, "not a tag"),
        ("too_long", None, "word " * 801, "en"),
        ("needs_reference", None, "sawubona", "zu"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_an_input_that_cannot_be_scored_gets_its_status_and_a_message(
    site, reading, status, audio, text, language
):
    answer = ask(site.guest(), reading.read_bytes() if audio is None else audio, text, language=language)
    result = answer.json()
    assert (answer.status_code, result["status"], result["scores"]) == (200, status, None)
    assert result["message"]


def test_an_upload_over_the_limit_is_too_long(open_site):
    answer = ask(open_site(max_megabytes=0.1).guest(), bytes(500_000))
    assert (answer.status_code, answer.json()["status"]) == (413, "too_long")
    assert "0.1 MB" in answer.json()["message"]


def test_a_missing_recording_is_named(site):
    answer = site.guest().client.post("/api/v1/assessments", data={"text": SENTENCE})
    assert (answer.status_code, answer.json()) == (422, {"detail": "audio: Field required."})


def test_with_guests_off_only_a_signed_in_user_is_served(open_site, reading):
    site = open_site(guests=False)
    assert ask(site.guest(), reading.read_bytes()).status_code == 401
    assert ask(site.member("lena"), reading.read_bytes()).json()["status"] == "scored"


def test_the_health_check_and_the_schema_need_no_account(open_site, assessor):
    visitor = open_site(guests=False).guest()
    assert visitor.get("/healthz").json() == {"status": "ok", "model_version": assessor.model_version}
    paths = visitor.get("/api/v1/openapi.json").json()["paths"]
    assert {path for path in paths if not path.startswith("/api/v1/")} == {"/healthz", "/readyz"}
    assert {"/api/v1/assessments", "/api/v1/results", "/api/v1/tokens"} < set(paths)


@pytest.mark.only_on("sqlite")
def test_references_phones_and_a_time_limit_are_used_as_in_python(site, assessor, reading, reference):
    phones = [None, ["S", "IH1", "NG", "K"], *[None] * 5]
    answer = site.guest().client.post(
        "/api/v1/assessments",
        data={"text": SENTENCE, "timed": "30", "phones": json.dumps([None, "S IH1 NG K", *phones[2:]])},
        files={"audio": reading.read_bytes(), "reference": reference.read_bytes()},
    )
    result = answer.json()
    assert (
        result
        == assessor.assess(reading, SENTENCE, phones=phones, references=[reference], timed=30).to_dict()
    )
    assert result["reading"]["last_word"] == 6
    assert result["words"][3]["evidence"]["dtw"] is not None
    assert result["words"][1]["syllables"][0]["phones"][0]["phone"] == "S"


@pytest.mark.only_on("sqlite")
def test_an_unknown_field_is_named_and_malformed_phones_are_bad_text(site):
    for phones in ("R EH1 D", '{"a": 1}', "[3]", '["\\ud800"]'):
        result = ask(site.guest(), b"sound", "read", phones=phones, references="x").json()
        assert (result["status"], "JSON list" in result["message"]) == ("bad_text", True)
        assert result["warnings"] == [
            "The field “references” is not known, and was ignored. Did you mean “reference”?"
        ]
    assert ask(site.guest(), b"sound", timed="0").status_code == 422
