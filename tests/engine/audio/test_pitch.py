import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.audio.pitch import loudness, track_pitch
from tests.support.sounds import RATE, SENTENCE, hum, noise, padded, silence, telephone


@given(st.floats(75, 580), st.integers(1, 12), st.floats(-60, -10))
def test_a_steady_tone_has_its_own_pitch_at_any_level(hertz, harmonics, level_db):
    pitch = track_pitch(hum(0.5, hertz=hertz, harmonics=harmonics, level=10 ** (level_db / 20)))
    assert pitch[3:-3] == pytest.approx(hertz, rel=0.02)


def test_pitch_is_heard_where_the_telephone_has_cut_off_the_fundamental():
    assert track_pitch(telephone(hum(1, hertz=110, harmonics=20)))[5:-5] == pytest.approx(110, rel=0.01)


@pytest.mark.parametrize("sound", [silence(1), noise(1)], ids=["silence", "noise"])
def test_sound_without_a_voice_has_no_pitch(sound):
    assert not track_pitch(sound).any()


@pytest.mark.slow
@pytest.mark.parametrize("voice", ["en_US-ljspeech-medium", "en_US-john-medium"])
def test_the_pitch_of_speech_agrees_with_praat(speech, voice):
    import parselmouth

    samples = speech(SENTENCE, voice)
    ours = track_pitch(samples)
    praat = parselmouth.Sound(samples.astype(float), RATE).to_pitch(pitch_floor=60, pitch_ceiling=600)
    theirs = np.array([praat.get_value_at_time(0.02 * (frame + 0.5)) for frame in range(len(ours))])
    both = (ours > 0) & (theirs > 0)
    assert np.mean((ours > 0) == (theirs > 0)) > 0.8
    assert np.mean(np.abs(12 * np.log2(ours[both] / theirs[both])) < 1) > 0.93


@pytest.mark.parametrize(("samples", "frames"), [(0, 0), (319, 0), (320, 1), (96_319, 300)])
def test_there_is_one_value_for_each_whole_frame(samples, frames):
    sound = hum(samples / RATE, hertz=200)
    assert len(track_pitch(sound)) == len(loudness(sound)) == frames


def test_a_full_scale_sine_is_3_db_down_for_as_long_as_it_lasts():
    level = loudness(padded(hum(1, hertz=400, harmonics=1, level=1), 1))
    assert level[51:99] == pytest.approx(-3.01, abs=0.05)
    assert level[:49] == pytest.approx(-100)
    assert level[101:] == pytest.approx(-100)
