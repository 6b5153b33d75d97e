"""What passes through Redis comes back equal, as JSON."""

import inspect
import json
from dataclasses import asdict

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.core.errors import Busy, NotFound, ScoringCrashed, Unavailable
from app.core.prompt import ExampleRecording, Prompt
from app.core.storage import StoreFailure
from app.jobs.calls import EngineCall, JobFailure
from app.jobs.cluster import payloads
from app.jobs.engine_jobs import EngineJobs
from app.jobs.fair_queue import Priority
from app.jobs.job_scope import NeedsLongTurn
from engine import Amendment, Refusal, SayableError
from engine.errors import ModelError
from tests.support.web import SENTENCE


def sent(job, *args, **options):
    return payloads.load_call(payloads.dump_call(EngineCall(job, args, options)), Priority.short).options


@given(st.binary(), st.text(), st.lists(st.binary()).map(tuple), st.none() | st.floats(0.1, 1e6))
def test_plain_arguments_come_back_equal(upload, text, references, timed):
    options = {"phones": (None, ("S", "IY1")), "references": references, "timed": timed}
    back = sent(EngineJobs.assess_afresh, upload, text, "en", **options)
    assert back == {"upload": upload, "text": text, "language": "en", **options}


def test_a_prompt_keeps_its_fingerprint():
    take = ExampleRecording(upload_key="a", playback_key="b", edges=[[0.0, 0.25]])
    prompt = Prompt(
        text="Sadhbh",
        language="en",
        phones=[None],
        amendments=(Amendment("Sadhbh", ("S",)),),
        recordings=(take,),
    )
    assert sent(EngineJobs.prepared, prompt)["prompt"].fingerprint() == prompt.fingerprint()


def test_every_job_has_types_that_can_be_sent():
    assert "attempt" in payloads._JOBS
    for job in payloads._JOBS.values():
        assert set(job.__annotations__) == {"return", *inspect.signature(job).parameters} - {"self"}
        assert all(payloads._adapter(job, name) for name in job.__annotations__)


@pytest.mark.only_on("sqlite")
def test_real_results_come_back_the_same(site, reading):
    sound = reading.read_bytes()
    take = ExampleRecording(upload_key=site.ctx.store.add("references", sound), playback_key="b")
    prompt = Prompt(text=SENTENCE, language="en", recordings=(take,))
    for job, args, options in (
        (EngineJobs.attempt, (sound, prompt), {"with_accent_features": True}),
        (EngineJobs.prepared, (prompt,), {}),
        (EngineJobs.align, (sound, prompt), {}),
        (EngineJobs.sayings, (sound, prompt), {}),
    ):
        call, result = EngineCall(job), site.ctx.jobs.run(job, *args, **options)
        back = payloads.load_result(call, json.loads(json.dumps(payloads.dump_result(call, result))))
        if job is EngineJobs.attempt:
            assert (back[0], len(back[1].tokens), back[2]) == (result[0], len(result[1].tokens), result[2])
        elif job in (EngineJobs.prepared, EngineJobs.align):
            assert back == result
        else:
            assert {n: each.heard for n, each in back.items()} == {
                n: each.heard for n, each in result.items()
            }


@pytest.mark.parametrize(
    ("error", "kind"),
    [
        (Refusal("no_speech", "Hush."), Refusal),
        (NotFound(), NotFound),
        (Busy(), Unavailable),
        (StoreFailure("No space."), StoreFailure),
        (ScoringCrashed(), ScoringCrashed),
        (NeedsLongTurn(), NeedsLongTurn),
        (ModelError("x"), SayableError),
    ],
)
def test_an_error_keeps_its_kind_and_its_message(error, kind):
    back = JobFailure(**json.loads(json.dumps(asdict(JobFailure.of(error))))).error()
    assert (type(back), str(back), vars(back)) == (kind, str(error), vars(error))


def test_an_unexpected_error_is_sent_without_its_text():
    assert "Zenobia" not in JobFailure.of(ValueError("Zenobia")).message


@pytest.mark.parametrize("name", ["_sound", "__init__", "os.system"])
def test_only_a_public_job_can_be_named(name):
    with pytest.raises(KeyError):
        payloads.load_call(json.dumps({"job": name, "arguments": {}, "request_id": None}), Priority.short)
