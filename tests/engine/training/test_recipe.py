import json
import subprocess
import sys

import pytest

import engine

ROWS = {"speechocean762": 32, "librispeech": 2, "arctic": 6, "commands": 8, "digits": 4}


def sayable(*arguments):
    command = [sys.executable, "-c", "from app.cli import main; main()", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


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


def test_training_writes_weights_that_an_assessor_runs(few_recordings, tmp_path, assessor, speak):
    output = tmp_path / "weights"
    options = ["--corpora", few_recordings, "--output", output, "--cache", tmp_path / "cache"]
    run = sayable("train", "--step", "phones", *options)
    assert run.returncode == 0, run.stderr

    losses = [float(line.split()[-1]) for line in run.stderr.splitlines() if " of 6: loss" in line]
    assert losses[-1] < losses[0] / 2
    trained = engine.Assessor(weights_dir=output)
    assert trained.model_version != assessor.model_version
    text = "The big red bus stops here."
    assert trained.assess(speak(text), text).status in ("scored", "wrong_text")


def test_a_missing_folder_of_corpora_is_named(tmp_path):
    run = sayable("train", "--corpora", tmp_path / "nowhere")
    assert run.returncode == 1
    assert "nowhere" in run.stderr


def test_the_references_step_alone_asks_for_the_phones_step_first(tmp_path):
    run = sayable("train", "--step", "references", "--corpora", tmp_path, "--cache", tmp_path)
    assert run.returncode == 1
    assert "phones step" in run.stderr
