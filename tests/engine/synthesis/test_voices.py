import subprocess
import sys

import numpy as np
import pytest

from engine.audio.pitch import track_pitch
from engine.downloads import ModelFolder
from engine.errors import ModelError, Refusal
from engine.synthesis import processes, voices
from engine.synthesis.voices import (
    synthesise,
    synthesise_many,
    synthesise_script,
    synthesise_script_timed,
    synthesise_timed,
    voices_for,
)
from engine.text.frontend import read_text
from engine.text.ipa_syllabification import clean_espeak_phone
from tests.support.sounds import RATE, SENTENCE


def median_pitch(samples):
    pitch = track_pitch(samples)
    return np.median(pitch[pitch > 0])


@pytest.mark.parametrize(
    ("language", "first"),
    [("en", "en_US-ljspeech-medium"), ("EN_gb", "en_GB-cori-high"), ("de-AT", "de"), ("zh", "cmn")],
)
def test_each_language_has_its_default_voice(language, first):
    assert voices_for(language)[0].startswith(first)


def test_the_american_voices_are_a_woman_and_a_man_at_a_natural_pace(speech):
    woman, man = (speech(SENTENCE, voice) for voice in voices_for("en"))
    assert median_pitch(man) < 150 < median_pitch(woman)
    for samples in (woman, man):
        assert 100 < 60 * len(SENTENCE.split()) / (len(samples) / RATE) < 260


def test_piper_says_a_text_the_same_every_time_and_stays_out_of_the_callers_process(speech, tmp_path):
    program = (
        "import sys, numpy; from engine.downloads import ModelFolder; from engine.synthesis import voices; "
        "numpy.save(sys.argv[1], voices.synthesise('banana', models=ModelFolder())); "
        "assert 'piper' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program, tmp_path / "again.npy"], check=True)
    assert np.load(tmp_path / "again.npy") == pytest.approx(speech("banana"), abs=1e-4)


@pytest.mark.parametrize(("text", "language"), [(SENTENCE, "en"), ("Las gemelas cantan en la casa", "es")])
def test_slow_speech_lasts_longer_at_the_same_pitch(speech, models, text, language):
    usual = speech(text, language=language)
    slow = synthesise(text, language=language, slow=True, models=models)
    assert 1.2 < len(slow) / len(usual) < 1.7
    assert median_pitch(slow) == pytest.approx(median_pitch(usual), rel=0.15)


def test_piper_keeps_a_fixed_pronunciation(speech, models):
    script = read_text("read, please", phones=[["R", "EH1", "D"], None])
    assert synthesise_script(script, models=models) == pytest.approx(speech("red, please"), abs=1e-4)


def test_a_voice_that_is_kept_loaded_speaks_as_a_new_one_does(speech, models):
    synthesise_script(read_text("another text"), slow=True, models=models, keep_loaded=True)
    again = synthesise_script(read_text("banana"), models=models, keep_loaded=True)
    processes.LOADED_VOICE.unload()
    assert again == pytest.approx(speech("banana"), abs=1e-4)


def test_espeak_needs_no_download_and_answers_in_order(tmp_path):
    texts = ["ja", "Das ist ein sehr viel längerer Satz", "guten Morgen"]
    spoken = synthesise_many(texts, language="de", models=ModelFolder(tmp_path))
    assert np.argsort([len(samples) for samples in spoken]).tolist() == [0, 2, 1]
    assert list(tmp_path.iterdir()) == []


def test_timed_phonemes_start_where_their_sound_does():
    ((samples, phonemes),) = synthesise_timed(["sopa"], language="es")
    starts = {ipa: start for ipa, start in phonemes if ipa}
    assert list(starts) == ["s", "ˈo", "p", "a"]
    assert np.flatnonzero(track_pitch(samples))[0] * 0.02 == pytest.approx(starts["ˈo"], abs=0.04)


def test_brackets_and_control_characters_are_not_instructions(models):
    marked, plain = (
        synthesise(text, language="de", models=models) for text in ("[[Hund]] \0<Katze>", "Hund Katze")
    )
    assert np.array_equal(marked, plain)


@pytest.mark.parametrize(
    ("text", "language", "status"),
    [("?!", "en", "bad_text"), ("", "de", "bad_text"), ("sawubona", "zu", "needs_reference")],
)
def test_what_cannot_be_spoken_is_refused(models, text, language, status):
    with pytest.raises(Refusal) as refusal:
        synthesise(text, language=language, models=models)
    assert refusal.value.status == status


def test_a_voice_of_another_language_is_an_error(models):
    with pytest.raises(ModelError, match="not a voice for “de”"):
        synthesise("Hund", language="de", voice="en_US-john-medium", models=models)


@pytest.mark.parametrize(
    ("program", "seconds", "cause"),
    [("raise MemoryError('no room')", 60, "no room"), ("import time; time.sleep(60)", 0, "did not finish")],
)
def test_a_voice_that_crashes_or_hangs_is_reported(models, tmp_path, monkeypatch, program, seconds, cause):
    (tmp_path / "child.py").write_text(program)
    monkeypatch.setattr(processes, "_CHILD", tmp_path / "child.py")
    monkeypatch.setattr(processes, "_START_SECONDS", seconds)
    with pytest.raises(ModelError, match=cause):
        synthesise("a", language="de", models=models)


@pytest.mark.parametrize(
    ("language", "text", "phones", "said"),
    [
        ("zh", "xiōng", None, "ɕjonɡ"),
        ("zh", "lǜ", None, "ly"),
        ("zh", "行", [["hang2"]], "χɑŋ"),
        ("fr", "mon fils, mythe", None, "mɔ̃fismit"),
        ("es", "pero", [["ˈpero"]], "pero"),
        ("de", "Komet", None, "koːmeːt"),
        ("ru", "до́рого", None, "dorʌɡʌ"),
    ],
)
def test_espeak_says_the_reading_that_is_scored(language, text, phones, said):
    _, events = synthesise_script_timed(read_text(text, language=language, phones=phones), 0)
    assert "".join(clean_espeak_phone(name) for name, _ in events) == said


def test_only_castilian_lessons_get_the_castilian_voice():
    tags = ("es", "es-ES", "es-MX", "de-AT", "fr-CA", "it")
    assert [(voices.optional_voice(tag) or "")[:5] for tag in tags] == [
        "es_ES",
        "es_ES",
        "",
        "de_DE",
        "fr_FR",
        "",
    ]


def test_piper_is_given_phonemes_for_a_word_that_it_would_misread():
    assert read_text("un mythe", language="fr").phonetic == "un [[mˈit]]"
