"""Sound files as people really send them, through the whole pipeline."""

import numpy as np
import pytest

from engine.audio.decode import decode
from tests.support import sounds
from tests.support.files import FILE_FORMATS, encode, hours_of_silence
from tests.support.sounds import RATE, SENTENCE, WITHOUT_SPEECH, padded


def verdicts(result):
    return [word.verdict for word in result.words]


@pytest.fixture(scope="module", params=["synthetic", "real"])
def reading(request, assessor):
    """Samples, their text and their result. The real speaker's text has one word that he did not say."""
    if request.param == "synthetic":
        samples, text = request.getfixturevalue("speech")(SENTENCE), SENTENCE
    else:
        (row,) = (row for row in request.getfixturevalue("train_rows")("arctic") if row.id == "bdl-a0054")
        samples, text = decode(row.audio), row.text.replace("rock", "lock")
    clean = assessor.assess(encode(samples), text)
    assert verdicts(clean).count("wrong") == (request.param == "real")
    return samples, text, clean


@pytest.mark.parametrize("name", FILE_FORMATS)
def test_the_same_speech_gets_the_same_result_in_every_form(assessor, reading, tmp_path, name):
    samples, text, clean = reading
    (tmp_path / name).write_bytes(FILE_FORMATS[name](samples))
    result = assessor.assess(tmp_path / name, text)
    assert verdicts(result) == verdicts(clean)
    assert result.scores.overall == pytest.approx(clean.scores.overall, abs=5)
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("problem", "spoil"),
    [
        ("telephone", sounds.telephone),
        ("clipped", lambda clean: sounds.clipped(clean, over_db=20)),
        ("noisy", lambda clean: sounds.with_noise(clean, below_db=8)),
    ],
)
def test_poor_audio_is_scored_with_a_warning_that_names_the_problem(assessor, speech, problem, spoil):
    result = assessor.assess(encode(spoil(speech(SENTENCE))), SENTENCE)
    assert result.status == "scored"
    assert [problem in warning for warning in result.warnings] == [True]


UNUSABLE = {
    "empty": ("unreadable", lambda: b""),
    "cut off in its header": ("unreadable", lambda: encode(sounds.hum(1))[:30]),
    "not audio": ("unreadable", lambda: b"name,class\nAda,3\n"),
    "a playlist": ("unreadable", lambda: b"#EXTM3U\n#EXTINF:1,\nother.mp3\n"),
    "hours in a small file": ("too_long", lambda: hours_of_silence(2)),
    "zeros": ("no_speech", lambda: encode(WITHOUT_SPEECH["zeros"]())),
    "room noise": ("no_speech", lambda: encode(WITHOUT_SPEECH["room noise"]())),
    "a hum": ("no_speech", lambda: encode(WITHOUT_SPEECH["a 50 Hz hum"]())),
    "a click": ("no_speech", lambda: encode(WITHOUT_SPEECH["a click"]())),
}


@pytest.mark.parametrize("kind", UNUSABLE)
def test_an_unusable_file_gets_its_status_a_message_and_no_scores(assessor, kind):
    status, make = UNUSABLE[kind]
    result = assessor.assess(make(), SENTENCE)
    assert (result.status, result.scores, result.words) == (status, None, ())
    assert "Record" in result.message or "record again" in result.message


@pytest.mark.parametrize("room", [0, 0.002], ids=["digital silence", "a quiet room"])
def test_long_silence_around_a_word_changes_neither_its_score_nor_its_length(assessor, speech, room):
    long = padded(speech("banana"), 20, room=room)
    alone = assessor.assess(encode(long[20 * RATE : -20 * RATE]), "banana")
    late = assessor.assess(encode(long), "banana")
    times = [(result.words[0].start, result.words[0].end) for result in (alone, late)]
    assert verdicts(late) == verdicts(alone)
    assert late.scores.overall == pytest.approx(alone.scores.overall, abs=3 if room else 0)
    assert times[1] == pytest.approx(np.add(times[0], 20), abs=0.08)
