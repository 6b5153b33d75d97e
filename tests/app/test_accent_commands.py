import json
from types import SimpleNamespace

import numpy as np
import pytest

from app.cli import main
from engine.audio.decode import decode
from engine.audio.playback import encode_wav
from engine.errors import Refusal
from tests.support.accents import TEXTS, fake_accent_features

STARTER = {"amharic", "arabic", "bengali", "bulgarian", "cantonese", "dutch", "english", "mandarin"}


@pytest.fixture
def sayable(monkeypatch, capsys, tmp_path):
    """Runs a command in this process. Gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["sayable", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run


def lines_of(output):
    return [json.loads(line) for line in output.splitlines()]


def test_each_file_gets_a_line_in_order_and_a_bad_one_does_not_stop_the_rest(sayable, tmp_path, reading):
    (tmp_path / "notes.wav").write_text("not sound")
    code, output, _ = sayable("accent", "notes.wav", reading, "missing.wav", "--json")
    unreadable, short, missing = lines_of(output)
    assert (code, unreadable["accent"], short["accent"], missing["accent"]) == (0, None, None, None)
    assert unreadable["probabilities"] == missing["probabilities"] == {}
    assert unreadable["message"] != missing["message"]
    assert "too little speech" in short["message"]
    assert set(short["probabilities"]) == STARTER
    assert not (tmp_path / "data").exists()


def test_a_natives_sentences_are_not_foreign_whether_pooled_or_in_one_file(sayable, tmp_path, train_rows):
    rows = train_rows("arctic")
    own = [row.audio for row in rows if row.fields["speaker"] == rows[0].fields["speaker"]][:7]
    (tmp_path / "all.wav").write_bytes(encode_wav(np.concatenate([decode(path) for path in own])))
    for arguments in (["--pool", *own], ["all.wav"]):
        (result,) = lines_of(sayable("accent", "--json", *arguments)[1])
        assert result["accent"] in ("english", None)
        assert max(result["probabilities"], key=result["probabilities"].get) == "english"


def test_with_the_starter_off_the_setting_is_named(sayable, monkeypatch):
    monkeypatch.setenv("SAYABLE_STARTER_ACCENT", "false")
    code, _, errors = sayable("accent", "any.wav")
    assert (code, "SAYABLE_STARTER_ACCENT" in errors) == (1, True)


@pytest.fixture
def manifest(tmp_path, monkeypatch):
    """Writes rows after ten good ones. A file named "tamil-3" is heard as a made-up Tamil speaker."""
    rng = np.random.default_rng(0)

    def trace(audio):
        if audio.name == "broken":
            raise Refusal("unreadable", "It is not audio.")
        return fake_accent_features(" ".join(TEXTS * 2), rng, accent=audio.name.partition("-")[0])

    def write(*rows, good=5):
        usual = [
            {"audio": f"{name}-{number}", "text": "", "l1": typed, "speaker": f"{name} {number}"}
            for name, typed in (("polish", "PL"), ("tamil", " Tamil"))
            for number in range(good)
        ]
        (tmp_path / "voices.jsonl").write_text("\n".join(map(json.dumps, [*usual, *rows])), "utf-16")
        return "voices.jsonl"

    monkeypatch.setattr(
        "app.features.accent.stored_features.file_listener", lambda _: SimpleNamespace(extract=trace)
    )
    return write


def test_a_model_from_a_manifest_shows_its_matrix_and_is_used_once_chosen(sayable, manifest, open_site):
    faulty = (
        {"audio": "a", "text": ""},
        {"audio": "broken", "text": "", "l1": "tamil"},
        {"audio": "b", "text": "", "l1": "tamil", "language": "de"},
        "no row",
    )
    site = open_site()
    code, output, errors = sayable("accent-models", "train", manifest(*faulty))
    assert code == 0
    assert [cell.strip() for cell in output.splitlines()[5].split("|")[1:4]] == ["Tamil", "5", "0%"]
    assert "Balanced accuracy: 100%" in output
    for named in (
        'row 11: It needs the speaker\'s first language as "l1"',
        "broken: It is not",
        "row 13",
        "row 14",
    ):
        assert named in errors
    assert "Cross-validated" in site.member("ada", "admin").get("/admin/accent/models/1").text

    def accents():
        return set(json.loads(sayable("accent", "tamil-9", "--json")[1])["probabilities"])

    assert accents() == STARTER
    assert sayable("accent-models", "use", "1")[0] == 0
    assert accents() == {"polish", "tamil"}
    assert sayable("accent", "tamil-9")[1].startswith("tamil-9: sounds most like Tamil (Tamil ")
    assert "no accent model number 2" in sayable("accent-models", "use", "2")[2]
    sayable("accent-models", "use", "starter")
    assert accents() == STARTER


def test_the_classifier_can_be_chosen(sayable, manifest, open_site):
    site = open_site()
    sayable("accent-models", "train", manifest(), "--classifier", "vowels")
    assert "Model 1: GMMs weighted per vowel" in site.member("ada", "admin").get("/admin/accent").text


def test_a_manifest_that_cannot_make_a_model_says_why_and_stores_nothing(sayable, manifest, tmp_path):
    assert "Polish 4, Tamil 4" in sayable("accent-models", "train", manifest(good=4))[2]
    two_languages = manifest({"audio": "x", "text": "", "l1": "polish", "speaker": "tamil 0"})
    assert (
        "Row 11 gives tamil 0 the first language Polish"
        in sayable("accent-models", "train", two_languages)[2]
    )
    assert "There is no school" in sayable("accent-models", "use", "1")[2]
    assert not (tmp_path / "data").exists()
