"""That the benchmark measures what it says. No test holds a time against a target."""

import json

import pytest

from app.cli.benchmark import clips, load, measures
from app.cli.benchmark.harness import BenchmarkHarness
from app.cli.benchmark.measures import BenchmarkResult
from engine import SayableError
from engine.stopwatch import timing
from tests.support.web import OTHER_SENTENCE, SENTENCE


@pytest.fixture
def rig(tmp_path, models, assessor, reading):
    rows = [{"id": 1, "audio": str(reading), "text": text} for text in (SENTENCE, OTHER_SENTENCE)]
    (tmp_path / "clips.jsonl").write_text("\n".join(map(json.dumps, rows)))
    rig = BenchmarkHarness(tmp_path, models, 1, tmp_path / "clips.jsonl")
    vars(rig)["assessor"] = assessor
    return rig


@pytest.mark.parametrize(
    ("bound", "verdicts"),
    [("at most", [True, True, False]), ("at least", [False, True, True]), ("over", [False, False, True])],
)
def test_a_figure_is_held_against_its_target(bound, verdicts):
    assert [BenchmarkResult("", value, "", bound, 2).holds for value in (1, 2, 3)] == verdicts


def test_a_ratio_is_also_given_for_an_encoder_that_is_three_and_a_half_times_as_fast():
    result = measures.time_ratio("Text", 0.09, 0.07, "at most", 1.5, encoding=(0.07, 0.07))
    assert result.cells() == ["Text", "1.29×", "90 ms against 70 ms", "at most 1.50×: met"]
    assert result.cells(projected=True)[4:] == ["2.00×"]


def test_works_take_turns_and_their_first_run_is_not_counted(monkeypatch):
    order = []
    monkeypatch.setattr(measures, "time_once", lambda work: work())
    times = iter([99, 99, 1, 10, 2, 30, 9, 20])

    def work(name):
        return lambda _: order.append(name) or next(times)

    assert measures.time_interleaved([None], work("ours"), work("theirs"), rounds=3) == [2, 20]
    assert order == ["ours", "theirs"] * 4


def test_a_refused_clip_is_never_timed(rig):
    (clip,) = rig.clips
    assert clip.text == SENTENCE
    with pytest.raises(SayableError, match="refused"):
        rig.assess(clips.BenchmarkClip(clip.path, OTHER_SENTENCE, clip.samples))


def test_a_long_clip_is_scored_through_every_stage(rig):
    long = rig.lasting(8)
    assert 8 - rig.clips[0].seconds < long.seconds <= 8
    with timing() as stages:
        rig.assess(long)
    assert {"text", "decode", "encoder", "phone scorer", "report"} <= set(stages)


@pytest.mark.slow
def test_the_load_is_real_attempts_on_a_real_server(rig):
    *_, stored = load.measures(rig, learners=2, each=1)
    assert stored.value * 1000 > rig.clips[0].seconds * 40_000 / 8
