import json
import shutil
import socket
import subprocess
import sys

import pytest

import engine
from app.cli import main
from app.cli.benchmark.fake_results import result_for
from tests.support.server import SAYABLE, environment
from tests.support.web import SENTENCE


@pytest.fixture
def sayable(monkeypatch, capsysbinary, tmp_path, assessor):
    """Runs a command in this process, on the loaded model. Gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(engine, "Assessor", lambda **_: assessor)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["sayable", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *(stream.decode() for stream in capsysbinary.readouterr())

    return run


def test_json_is_the_result_of_the_python_names(sayable, assessor, reading):
    code, output, _ = sayable("assess", reading, SENTENCE, "--json")
    assert (code, json.loads(output)) == (0, assessor.assess(reading, SENTENCE).to_dict())


def test_a_reference_adds_its_evidence(sayable, reading, reference):
    _, output, _ = sayable("assess", reading, SENTENCE, "--reference", reference, "--json")
    assert all(word["evidence"]["dtw"] is not None for word in json.loads(output)["words"])


def test_a_person_sees_the_wrong_syllable_in_brackets_and_a_tip(sayable, assessor, reading, monkeypatch):
    text = "The moon was full of right."
    monkeypatch.setattr(assessor, "assess", lambda *_, **__: result_for(text, mistakes={"R": "L"}))
    _, output, _ = sayable("assess", reading, text)
    assert "full of [right]." in output
    assert "Tip: Make your lips a little round." in output
    assert "\x1b" not in output


def test_a_terminal_gets_colours_and_the_limits_are_settings(tmp_path, reading):
    def run(**settings):
        variables = environment(**settings) | {"FORCE_COLOR": "1", "NO_COLOR": "", "TERM": "xterm"}
        command = [SAYABLE, "assess", reading, SENTENCE]
        return subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True).stdout

    assert "\x1b[32mthink" in run()
    assert "too_long" in run(max_words=3)


def test_a_manifest_gives_a_line_for_each_row_and_goes_on_after_a_bad_one(sayable, tmp_path, reading):
    folder = tmp_path / "set"
    folder.mkdir()
    shutil.copy(reading, folder / "é.wav")
    rows = [
        json.dumps({"id": "lost", "audio": "lost.wav", "text": SENTENCE}),
        "{broken",
        json.dumps({"id": 7, "audio": "é.wav", "text": SENTENCE, "speaker": "ignored"}),
    ]
    (folder / "rows.jsonl").write_text("\n".join(rows))
    code, output, _ = sayable("assess", "--manifest", folder / "rows.jsonl")
    found = [(result["id"], result["status"]) for result in map(json.loads, output.splitlines())]
    assert (code, found) == (0, [("lost", "unreadable"), (None, "unreadable"), (7, "scored")])


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["assess", "only.wav"], 2, "Give a recording and its text"),
        (["assess", "a.wav", "--manifest", "a.jsonl"], 2, "A manifest's rows"),
        (["assess", "--manifest", "lost.jsonl"], 1, "lost.jsonl cannot be read"),
        (["users", "reset-password", "ada"], 1, "Set SAYABLE_DATA_DIR"),
    ],
)
def test_a_faulty_command_says_why_on_standard_error(sayable, arguments, code, cause):
    result = sayable(*arguments)
    assert result[:2] == (code, "")
    assert cause in result[2]


def test_a_bad_setting_is_named(sayable, monkeypatch):
    monkeypatch.setenv("SAYABLE_MAX_SECONDS", "soon")
    code, _, errors = sayable("serve")
    assert code == 1
    assert "SAYABLE_MAX_SECONDS" in errors


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_dot_env_file_is_read_however_windows_saved_it(sayable, tmp_path, encoding):
    (tmp_path / ".env").write_bytes("SAYABLE_DATA_DIR=école\r\n".encode(encoding))
    assert f"no school in {tmp_path / 'école'}" in sayable("users", "reset-password", "ada")[2]


def test_a_port_in_use_is_reported(sayable):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, errors = sayable("serve", "--port", taken.getsockname()[1])
    assert code == 1
    assert "--port" in errors


def test_fetch_prints_a_folder_with_the_encoder_and_the_voices(sayable, models):
    code, output, _ = sayable("models", "fetch")
    assert (code, output) == (0, f"{models.path}\n")
    assert len(list(models.path.glob("en_*.onnx"))) == 3


def test_a_locked_out_admin_gets_back_in(sayable, site, admin):
    other = site.member("bo", "admin")
    other.post(f"/admin/users/{admin.id}", role="admin")
    assert "No account" in sayable("users", "reset-password", "nobody")[2]
    _, password, _ = sayable("users", "reset-password", "ADA")
    admin.sign_in("ada", password.strip())
    assert admin.get("/admin").url.path == "/admin"
