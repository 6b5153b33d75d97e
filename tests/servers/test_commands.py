"""Each command's main use in a fresh process, where no test has imported anything for it."""

import json
import re
import subprocess
from contextlib import closing

import numpy as np
import pytest
import typer

from app.cli import cli
from engine.audio.playback import encode_wav
from tests.support.factories import store_attempt
from tests.support.server import SAYABLE, environment
from tests.support.web import SENTENCE, Site

RUN_HERE = {
    *("accent", "accent-models train", "accent-models use", "backup", "benchmark", "doctor", "evaluate"),
    *("import lessons", "import roster", "models fetch", "move", "restore", "users reset-password"),
}
RUN_ELSEWHERE = {
    "assess": "tests/app/test_cli.py",
    "corpora import": "tests/app/test_corpus_import.py",
    "demo": "tests/app/test_demo.py",
    **dict.fromkeys(("keys create", "keys list", "keys revoke"), "tests/app/test_api_keys.py"),
    "serve": "tests/servers/test_one_server.py",
    "train": "tests/engine/training/test_recipe.py",
    "worker": "tests/servers/test_several_machines.py",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory, assessor):
    """It holds a stopped school with an admin, a teacher and one recording."""
    folder = tmp_path_factory.mktemp("commands")
    with closing(Site(folder / "data", assessor, database_url=None)) as site:
        site.member("tom", "teacher")
        store_attempt(site, site.member("ada", "admin").id, "Hello.", audio=b"voice")
    return folder


@pytest.fixture
def sayable(folder):
    def run(*arguments, **settings):
        command = [SAYABLE, *arguments]
        done = subprocess.run(
            command, cwd=folder, env=environment(**settings), capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


def names_of(group, prefix=""):
    for name, command in group.commands.items():
        yield from names_of(command, f"{name} ") if hasattr(command, "commands") else [prefix + name]


def test_no_command_is_left_out():
    assert set(names_of(typer.main.get_command(cli))) == RUN_HERE | RUN_ELSEWHERE.keys()


def test_a_locked_out_admin_is_rescued(sayable, folder, assessor):
    password = sayable("users", "reset-password", "ada").strip()
    with closing(Site(folder / "data", assessor, database_url=None)) as site:
        admin = site.guest()
        admin.sign_in("ada", password)
        assert admin.is_signed_in


def test_a_roster_and_lessons_are_imported(sayable, folder):
    (folder / "roster.csv").write_text("name\nAna Lee\n")
    (folder / "lessons.csv").write_text("lesson,text\nWeek 1,Good morning.\n")
    pupil = json.loads(sayable("import", "roster", "roster.csv", "--teacher", "tom", "--class", "5B"))
    assert (pupil["name"], bool(pupil["password"])) == ("Ana Lee", True)
    assert "1 added" in sayable("import", "lessons", "lessons.csv", "--teacher", "tom")


def test_a_school_is_backed_up_restored_and_moved(sayable, s3):
    assert "Recordings: 2." in sayable("backup", "school.zip")
    assert "Recordings: 2." in sayable("restore", "school.zip", data_dir="restored")
    assert "Recordings: 2." in sayable("move", data_dir="restored", **s3.new_bucket())


def test_the_doctor_passes_the_fetched_models(sayable, models):
    assert sayable("models", "fetch") == f"{models.path}\n"
    assert "gives its own voice" in sayable("doctor")


def test_the_benchmark_prints_each_ratio_beside_its_target_and_fails_only_for_a_miss(folder, reading):
    (folder / "clip.jsonl").write_text(json.dumps({"id": 1, "audio": str(reading), "text": SENTENCE}))
    command = [SAYABLE, "benchmark", "--part", "voice", "--manifest", "clip.jsonl"]
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True)
    verdicts = re.findall(r"voice.* \| [\d.]+× \| .* ms \| at most 8.00×: (met|MISSED) \|", done.stdout)
    assert len(verdicts) == 2, done.stdout + done.stderr
    assert done.returncode == ("MISSED" in verdicts)


def test_a_manifest_is_evaluated(sayable, folder, reading):
    (folder / "one.jsonl").write_text(json.dumps({"audio": str(reading), "text": SENTENCE}))
    assert "| Measure |" in sayable("evaluate", "one.jsonl")


def test_an_accent_model_is_trained_chosen_and_used(sayable, folder, speech):
    rows = []
    for language, voice in (("polish", None), ("tamil", "en_US-john-medium")):
        (folder / f"{language}.wav").write_bytes(encode_wav(np.tile(speech(SENTENCE, voice), 5)))
        row = {"audio": f"{language}.wav", "text": "", "l1": language}
        rows += [json.dumps(row | {"speaker": f"{language} {number}"}) for number in range(5)]
    (folder / "voices.jsonl").write_text("\n".join(rows))
    assert "accent model 1" in sayable("accent-models", "train", "voices.jsonl")
    sayable("accent-models", "use", "1")
    assert set(json.loads(sayable("accent", "tamil.wav", "--json"))["probabilities"]) == {"polish", "tamil"}
