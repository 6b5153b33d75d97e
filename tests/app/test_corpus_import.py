import json
import subprocess

import pytest

from engine.audio.playback import encode_wav
from engine.errors import SayableError
from engine.manifest import read_manifest
from engine.training.published.conversion import convert_corpora
from tests.support.server import SAYABLE, environment
from tests.support.sounds import noise

SOUND = encode_wav(noise(1.0, level=0.1))
HEADER = (
    "client_id\tpath\tsentence_id\tsentence\tsentence_domain\t"
    "up_votes\tdown_votes\tage\tgender\taccents\tlocale\n"
)
WORD = {
    "text": "WE",
    "accuracy": 9,
    "stress": 10,
    "total": 9,
    "phones": "W IY0",
    "phones-accuracy": [2.0, 1.8],
}
MARKS = {
    "text": "WE",
    "accuracy": 8,
    "completeness": 10.0,
    "fluency": 9,
    "prosodic": 7,
    "total": 8,
    "words": [WORD],
}


def write(root, files):
    for name, content in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return root


def line(speaker, clip, sentence, gender="", accent="", locale="es"):
    return f"{speaker}\t{clip}.mp3\t1\t{sentence}\t\t2\t0\t\t{gender}\t{accent}\t{locale}\n"


def common_voice(root, train, test=""):
    clips = {f"clips/{name}.mp3": SOUND for name in "abcd"}
    return write(
        root, {"train.tsv": HEADER + train, "test.tsv": HEADER + test, "clips/empty.mp3": b"", **clips}
    )


def rows(path):
    found = list(read_manifest(path))
    assert all(row.fault is None and row.audio.read_bytes() == SOUND for row in found)
    return [{key: value for key, value in row.fields.items() if key != "audio"} for row in found]


def convert(source, hours=1.0, replace=False):
    return list(convert_corpora(source, source.parent / "corpora", hours=hours, replace=replace))


def test_the_command_converts_all_three_layouts_and_says_what_it_left_out(tmp_path):
    source, corpora = tmp_path / "downloads", tmp_path / "corpora"
    train = line("ana", "a", '"Hola, dijo él.', "female_feminine") + line("ana", "gone", "Sí")
    train += line("ana", "empty", "No") + line("ana", "b", "¿?") + line("eva", "c", "Ya")
    common_voice(source / "cv-corpus-17.0" / "es", train, line("eva", "d", "Adiós"))
    write(
        source / "LibriSpeech",
        {
            "SPEAKERS.TXT": ";ID  |SEX| SUBSET |MINUTES| NAME\n19   | F | train-clean-100 | 25.19 | |A| B\n",
            "train-clean-100/19/198/19-198.trans.txt": "19-198-0000 GOOD MORNING\n",
            "train-clean-100/19/198/19-198-0000.flac": SOUND,
        },
    )
    learners = {"resource/scores.json": json.dumps({"0011": MARKS, "0031": MARKS})}
    for part, speaker in (("train", "001"), ("test", "003")):
        learners |= {
            f"WAVE/SPEAKER{speaker}/{speaker}1.WAV": SOUND,
            f"{part}/wav.scp": f"{speaker}1\tWAVE/SPEAKER{speaker}/{speaker}1.WAV\n",
            f"{part}/utt2spk": f"{speaker}1 {speaker}\n",
            f"{part}/spk2age": f"{speaker}\t6\n",
            f"{part}/spk2gender": f"{speaker}\tm\n",
        }
    write(source / "speechocean762", learners)

    command = [SAYABLE, "corpora", "import", "downloads", "--corpora", "corpora"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, text=True)

    assert done.returncode == 0, done.stderr
    for cause in ("audio is missing", "unreadable", "bad_text", "speaker is also in eval"):
        assert f"left out 1: {cause}" in done.stdout
    assert rows(corpora / "common-voice-es" / "train.jsonl") == [
        {"id": "a", "seconds": 1.0, "speaker": "ana", "language": "es", "text": '"Hola, dijo él.', "sex": "f"}
    ]
    assert [row["text"] for row in rows(corpora / "common-voice-es" / "eval.jsonl")] == ["Adiós"]
    (book,) = rows(corpora / "librispeech" / "train.jsonl")
    assert (book["speaker"], book["sex"], book["text"]) == ("19", "f", "GOOD MORNING")
    assert not (corpora / "librispeech" / "eval.jsonl").exists()
    (learner,) = rows(corpora / "speechocean762" / "eval.jsonl")
    assert (learner["speaker"], learner["age"], learner["l1"]) == ("003", 6, "mandarin")
    assert learner["scores"]["prosodic"] == 7
    assert (learner["words"][0]["phones"], learner["words"][0]["phone_accuracy"]) == (
        ["W", "IY0"],
        [2.0, 1.8],
    )


def test_a_limit_on_hours_keeps_as_many_speakers_as_it_can(tmp_path):
    train = line("ana", "a", "Sí") + line("ana", "b", "Sí") + line("eva", "c", "Sí")
    (part,) = convert(common_voice(tmp_path / "es", train), hours=2 / 3600)
    assert [row["speaker"] for row in rows(part.path)] == ["ana", "eva"]


def test_a_row_whose_columns_have_shifted_is_left_out(tmp_path):
    (part,) = convert(common_voice(tmp_path / "es", line("ana", "a", "Sí") + line("eva", "b", "Sí,\tseñor")))
    assert (len(part.lines), part.left_out) == (1, {"bad_text": 1})


def test_english_speakers_count_as_native_only_where_they_say_so(tmp_path):
    accents = zip("abc", ("United States English", "", "United States English,German"), strict=True)
    train = "".join(line(name, name, "Yes", accent=accent, locale="en") for name, accent in accents)
    (part,) = convert(common_voice(tmp_path / "en", train))
    assert [row["accent"] for row in rows(part.path)] == ["usa", "other", "other"]


def test_a_list_that_a_spreadsheet_saved_gives_the_same_rows(tmp_path):
    source = common_voice(tmp_path / "es", line("ana", "a", 'Dijo "sí"'))
    clean = rows(convert(source)[0].path)
    saved = (HEADER + line("ana", "a", '"Dijo ""sí"""') + "\t\t\n").replace("\n", "\r\n")
    write(source, {"train.tsv": saved.encode("utf-16")})
    assert rows(convert(source, replace=True)[0].path) == clean


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("client_id,path,sentence\n", "lacks the tab-separated column “client_id”"),
        (HEADER + "ana\ta.mp3\n", "Line 2 of .* has no “sentence”"),
        ((HEADER + line("ana", "a", "Sí")).encode("cp1252"), "is not UTF-8"),
        (HEADER + line("ana", "gone", "Sí"), "No clip of common-voice-es can be used: audio is missing"),
    ],
)
def test_a_faulty_corpus_is_refused_and_its_earlier_manifest_stays(tmp_path, content, cause):
    source = common_voice(tmp_path / "es", line("ana", "a", "Sí"))
    (part,) = convert(source)
    with pytest.raises(SayableError, match="Add --replace"):
        convert(source)
    with pytest.raises(SayableError, match=cause):
        convert(write(source, {"train.tsv": content}), replace=True)
    assert len(rows(part.path)) == 1


def test_a_folder_with_no_corpus_is_named(tmp_path):
    with pytest.raises(SayableError, match="There is no Common Voice, LibriSpeech or speechocean762 in"):
        convert(tmp_path / "nothing")
