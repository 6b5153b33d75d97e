"""Microsoft's own clients, unchanged, against a site on loopback."""

import wave
from contextlib import closing
from queue import Queue
from types import SimpleNamespace

import azure.cognitiveservices.speech as sdk
import httpx
import pytest

from tests.support.azure import RECOGNITION, STREAM_HEADER, assessment_header, run_javascript_client
from tests.support.keys import bearer, make_key
from tests.support.live import serve_site
from tests.support.web import OTHER_SENTENCE, SENTENCE, Site

SCORES = ("overall", "accuracy", "fluency", "prosody", "completeness")
SECOND = bytes(32_000)
TEXT = SENTENCE.replace("the weather", "the chilly weather")
"""The reading lacks a word of it, so that its marks differ from one another."""


@pytest.fixture(scope="module")
def server(tmp_path_factory, assessor, reading):
    """A site without guests. `marks` are those that /api/v1 gives to `reading`."""
    folder = tmp_path_factory.mktemp("azure") / "data"
    with (
        closing(Site(folder, assessor, guests=False)) as site,
        serve_site(site) as address,
        httpx.Client(base_url=address, timeout=240, trust_env=False) as http,
        wave.open(str(reading)) as file,
    ):
        key = make_key(site, "assess")
        form = {"data": {"text": TEXT}, "files": {"audio": reading.read_bytes()}}
        own = http.post("/api/v1/assessments", headers=bearer(key), **form).json()
        assert own["words"][3]["score"] < own["words"][1]["score"]
        yield SimpleNamespace(
            http=http,
            host=address.replace("http", "ws"),
            key=key,
            token=http.post("/sts/v1.0/issueToken", headers={"Ocp-Apim-Subscription-Key": key}).text,
            pcm=file.readframes(file.getnframes()),
            marks={
                "scores": [own["scores"][name] for name in SCORES],
                "words": [word["score"] for word in own["words"]],
            },
        )


def recogniser(audio, text=TEXT, **connection):
    config = sdk.SpeechConfig(**connection)
    config.set_property_by_name("SPEECH-TelemetryDataEnabled", "false")
    source = sdk.audio.AudioConfig(**{"filename" if isinstance(audio, str) else "stream": audio})
    made = sdk.SpeechRecognizer(speech_config=config, audio_config=source, language="en-US")
    assessment = sdk.PronunciationAssessmentConfig(
        text,
        sdk.PronunciationAssessmentGradingSystem.HundredMark,
        sdk.PronunciationAssessmentGranularity.Phoneme,
        enable_miscue=True,
    )
    assessment.enable_prosody_assessment()
    assessment.phoneme_alphabet, assessment.nbest_phoneme_count = "IPA", 3
    assessment.apply_to(made)
    return made


def pushed(content):
    """A stream that stays open."""
    stream = sdk.audio.PushAudioInputStream()
    stream.write(content)
    return stream


def marks_of(result):
    assert result.reason == sdk.ResultReason.RecognizedSpeech, result.cancellation_details
    found = sdk.PronunciationAssessmentResult(result)
    names = ("pronunciation", *SCORES[1:])
    return {
        "scores": [getattr(found, f"{name}_score") for name in names],
        "words": [word.accuracy_score for word in found.words],
    }


def assert_close(marks, expected):
    """Added silence may move a score a little."""
    assert len(marks["words"]) == len(expected["words"])
    assert marks["scores"][0] == pytest.approx(expected["scores"][0], abs=5)


def test_python_gets_the_apis_marks_from_a_file_by_host_or_endpoint(server, reading):
    for where in ({"host": server.host}, {"endpoint": f"{server.host}/stt/speech/universal/v2"}):
        result = recogniser(str(reading), subscription=server.key, **where).recognize_once()
        assert marks_of(result) == server.marks
    think = sdk.PronunciationAssessmentResult(result).words[1]
    assert [each.phoneme for each in think.phonemes] == ["θ", "ɪ", "ŋ", "k"]
    assert (think.syllables[0].syllable, think.syllables[0].grapheme) == ("θɪŋk", "think")
    assert think.phonemes[0].nbest_phonemes[0].phoneme == "θ"


def test_python_is_answered_twice_on_a_stream_that_never_closes(server):
    stream = pushed(server.pcm + SECOND)
    client = recogniser(stream, host=server.host, subscription=server.key)
    first = client.recognize_once()
    stream.write(server.pcm + SECOND)
    second = client.recognize_once()
    for result in (first, second):
        assert_close(marks_of(result), server.marks)
    assert second.offset > first.offset + first.duration


def test_python_recognises_continuously_from_a_file_and_from_an_open_stream(server, reading):
    for audio in (str(reading), pushed(server.pcm + SECOND)):
        client, events = recogniser(audio, host=server.host, subscription=server.key), Queue()
        client.recognized.connect(lambda event, put=events.put: put(event.result))
        client.session_stopped.connect(lambda _, put=events.put: put("stopped"))
        client.start_continuous_recognition()
        marks = marks_of(events.get(timeout=120))
        if isinstance(audio, str):
            assert marks == server.marks
        else:
            assert_close(marks, server.marks)
            client.stop_continuous_recognition()
        assert events.get(timeout=120) == "stopped"


def test_python_is_told_the_cause_of_each_failure(server, reading):
    def once(text=TEXT, key=server.key):
        return recogniser(str(reading), text, host=server.host, subscription=key).recognize_once()

    assert once(key="wrong").cancellation_details.code == sdk.CancellationErrorCode.AuthenticationFailure
    unscripted = once("").cancellation_details
    assert unscripted.code == sdk.CancellationErrorCode.BadRequest
    assert "ReferenceText" in unscripted.error_details
    assert once(OTHER_SENTENCE).reason == sdk.ResultReason.NoMatch


def test_javascript_gets_the_apis_marks_and_the_cause_of_a_failure(server, reading, tmp_path):
    (file := tmp_path / "reading.wav").write_bytes(
        STREAM_HEADER[:40] + len(server.pcm).to_bytes(4, "little") + server.pcm
    )
    usual = {"host": server.host, "key": server.key, "text": TEXT, "file": str(file)}
    changes = {
        "file": {},
        "token": {"key": "", "token": server.token},
        "continuous": {"continuous": True},
        "open": {"open": True},
        "open and continuous": {"open": True, "continuous": True},
        "unscripted": {"text": ""},
        "wrong key": {"key": "wrong"},
    }
    outcomes = run_javascript_client({name: usual | change for name, change in changes.items()})
    for name in ("file", "token", "continuous"):
        assert outcomes[name] == [{"reason": "RecognizedSpeech", **server.marks}], name
    for name in ("open", "open and continuous"):
        (outcome,) = outcomes[name]
        assert_close(outcome, server.marks)
    assert "ReferenceText" in outcomes["unscripted"][0]["error"]
    assert "401" in outcomes["wrong key"][0]["error"]


def test_rest_gets_the_apis_marks_from_chunks_of_wav_whose_header_has_no_sizes(server):
    fields = {"GradingSystem": "HundredMark", "Dimension": "Comprehensive", "EnableProsodyAssessment": "True"}
    chunks = [STREAM_HEADER, *(server.pcm[at : at + 1024] for at in range(0, len(server.pcm), 1024))]
    answer = server.http.post(
        f"{RECOGNITION}?language=en-US",
        headers=bearer(server.token) | assessment_header(ReferenceText=TEXT, **fields),
        content=iter(chunks),
    )
    best = answer.json()["NBest"][0]
    names = ("Pron", "Accuracy", "Fluency", "Prosody", "Completeness")
    assert [best[f"{name}Score"] for name in names] == server.marks["scores"]
    assert [word["AccuracyScore"] for word in best["Words"]] == server.marks["words"]
