"""A teacher's fixed readings outside English, the optional voices, and a school's own weights."""

import json
import shutil
import subprocess

import pytest

from app.core.prompt import Prompt
from app.core.settings import load_settings
from app.features.lessons import service as lessons
from app.features.practice.prompts import single_word
from app.jobs import model_audio
from engine import SayableError
from engine.audio.playback import encode_wav
from engine.downloads import ModelFolder
from engine.weights import SHIPPED_WEIGHTS, model_version
from tests.support.server import SAYABLE, environment
from tests.support.sounds import noise
from tests.support.web import text_of

pytestmark = pytest.mark.only_on("sqlite")


def first_syllables(site, item_id):
    with site.ctx.transactions() as db:
        words = lessons.get_item(db, item_id).prompt.script().words
    return [word.pronunciations[0].syllables[0] for word in words]


def test_a_teacher_chooses_another_reading_of_a_character(site, teacher):
    _, (item,) = teacher.lesson("行", language="zh")
    page = teacher.get(f"/teach/items/{item}").text
    assert page.index('<option value="xíng"') < page.index('<option value="háng"')
    refused = teacher.post(f"/teach/items/{item}/readings", chosen=[""], own=["hangg"])
    assert "“hangg” for “行” is not pinyin" in text_of(refused)
    assert 'value="hangg"' in refused.text
    saved = teacher.post(f"/teach/items/{item}/readings", chosen=["háng"], own=[""])
    assert '<option value="háng" selected' in saved.text
    assert [each.romanised for each in first_syllables(site, item)] == ["háng"]


@pytest.mark.parametrize(
    ("text", "index", "pinyin"), [("银行", 1, "háng"), ("你好", 0, "nǐ"), ("朋友", 1, "yǒu")]
)
def test_a_character_that_is_practised_alone_keeps_its_words_reading(text, index, pinyin):
    (word,) = single_word(Prompt(text=text, language="zh"), index, 10).script().words
    assert word.pronunciations[0].syllables[0].romanised == pinyin


def test_a_teacher_fixes_one_of_the_listed_spanish_readings(site, teacher):
    _, (item,) = teacher.lesson("cena", language="es")
    assert '<option value="ˈs e n a"' in teacher.get(f"/teach/items/{item}").text
    teacher.post(f"/teach/items/{item}/readings", chosen=["ˈs e n a"], own=[""])
    assert [(each.phones, each.stress) for each in first_syllables(site, item)] == [(("s", "e"), 1)]


def test_the_robot_voice_and_its_note_give_way_to_a_voice_that_has_arrived(teacher, monkeypatch):
    voices = []

    def speak(script, *, voice, **_):
        voices.append(voice)
        return noise(0.5, level=0.1)

    monkeypatch.setattr(model_audio, "synthesise_script", speak)
    _, (item,) = teacher.lesson("Guten Tag", language="de")
    for is_installed in (False, False, True, True):
        monkeypatch.setattr(ModelFolder, "has_voice", lambda *_, answer=is_installed, **__: answer)
        assert ("robot voice" in text_of(teacher.get(f"/items/{item}"))) != is_installed
        assert teacher.post("/model/audio", text="Guten Tag", language="de", item_id=item).status_code == 200
    assert voices == [None, "de_DE-thorsten-medium"]


def test_a_folder_of_weights_must_be_whole(tmp_path, monkeypatch):
    own = shutil.copytree(SHIPPED_WEIGHTS, tmp_path / "own")
    monkeypatch.setenv("SAYABLE_WEIGHTS_DIR", str(own))
    assert load_settings().weights == own
    (own / "dtw.npz").unlink()
    with pytest.raises(SayableError, match=r"SAYABLE_WEIGHTS_DIR.*lacks dtw\.npz"):
        load_settings()


@pytest.mark.slow
def test_a_command_scores_with_the_schools_own_weights(tmp_path):
    own = shutil.copytree(SHIPPED_WEIGHTS, tmp_path / "own")
    shutil.copy(own / "dtw.npz", own / "further.npz")
    (tmp_path / "hum.wav").write_bytes(encode_wav(noise(1.0, level=1e-4)))
    command = [SAYABLE, "assess", "hum.wav", "Hello", "--json"]
    done = subprocess.run(command, cwd=tmp_path, env=environment(weights_dir=own), capture_output=True)
    assert json.loads(done.stdout)["model_version"] == model_version(own) != model_version(SHIPPED_WEIGHTS)
