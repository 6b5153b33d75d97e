import json
import subprocess
import sys
from itertools import takewhile

import pytest

import engine

ROWS = {
    "speechocean762": 24,
    "librispeech": 2,
    "english-voices": 9,
    "commands": 12,
    "world": 19,
    "words": 12,
    "mandarin": 6,
    "tones": 6,
}


def command(*arguments):
    return [sys.executable, "-c", "from app.cli import main; main()", *map(str, arguments)]


def sayable(*arguments):
    return subprocess.run(command(*arguments), capture_output=True, text=True)


@pytest.fixture
def few_recordings(corpora, tmp_path):
    for corpus, count in ROWS.items():
        rows = [json.loads(line) for line in (corpora / corpus / "train.jsonl").read_text().splitlines()]
        chosen = [
            row | {"audio": str(corpora / corpus / row["audio"])} for row in rows[:: len(rows) // count]
        ]
        (tmp_path / "corpora" / corpus).mkdir(parents=True)
        (tmp_path / "corpora" / corpus / "train.jsonl").write_text("\n".join(map(json.dumps, chosen)))
    return tmp_path / "corpora"


def test_training_resumes_after_an_interruption_and_writes_weights_that_run(
    few_recordings, tmp_path, assessor, speak
):
    output = tmp_path / "weights"
    options = [
        "train",
        "--step",
        "phones",
        "--corpora",
        few_recordings,
        "--output",
        output,
        "--cache",
        tmp_path / "cache",
    ]
    with subprocess.Popen(command(*options), stderr=subprocess.PIPE, text=True) as first:
        before = list(takewhile(lambda line: "English recognisers" not in line, first.stderr))
        first.kill()
    losses = [float(line.split()[-1]) for line in before if " of 8: loss" in line]
    assert losses[3] < losses[0] / 2, before
    assert not output.exists()

    run = sayable(*options)
    assert run.returncode == 0, run.stderr
    assert "Resuming after “multilingual recogniser”" in run.stderr
    assert " of 8: loss" not in run.stderr
    record = json.loads((output / "training.json").read_text())
    assert set(record["corpora"]) == set(ROWS)
    assert record["steps"]["phones"][0]["stage"] == "English speech"
    trained = engine.Assessor(weights_dir=output)
    assert trained.model_version != assessor.model_version
    text = "The big red bus stops here."
    assert trained.assess(speak(text), text).status in ("scored", "wrong_text")
    assert trained.assess(speak("你好", language="zh"), "你好", language="zh").status in (
        "scored",
        "wrong_text",
    )


def test_a_missing_folder_of_corpora_is_named(tmp_path):
    run = sayable("train", "--corpora", tmp_path / "nowhere")
    assert run.returncode == 1
    assert "nowhere" in run.stderr


def test_the_references_step_alone_asks_for_the_phones_step_first(tmp_path):
    run = sayable("train", "--step", "references", "--corpora", tmp_path, "--cache", tmp_path)
    assert run.returncode == 1
    assert "phones step" in run.stderr
