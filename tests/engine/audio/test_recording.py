import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.audio.decode import decode
from engine.audio.pitch import autocorrelation
from engine.audio.recording import load_recording, recording_from
from engine.errors import Refusal
from tests.support import sounds
from tests.support.files import FILE_FORMATS
from tests.support.sounds import RATE, SENTENCE, WITHOUT_SPEECH, padded


def kept_span(recording):
    return recording.offset, recording.offset + len(recording.samples) / RATE


def is_heard(samples):
    try:
        recording_from(samples)
    except Refusal:
        return False
    return True


@pytest.mark.parametrize("form", ["16-bit-16k.wav", "chrome.webm"])
@pytest.mark.parametrize("sound", WITHOUT_SPEECH)
def test_a_sound_that_is_not_speech_is_refused(sound, form):
    with pytest.raises(Refusal, match="record again") as refusal:
        load_recording(FILE_FORMATS[form](WITHOUT_SPEECH[sound]()))
    assert refusal.value.status == "no_speech"


@given(st.sampled_from([50, 60, 100, 120, 220]), st.integers(1, 30), st.floats(0, 2), st.integers(10, 60))
def test_no_hum_in_any_room_is_speech(hertz, harmonics, slope, room_db):
    hum = sounds.hum(2, hertz=hertz, harmonics=harmonics)
    assert not is_heard(padded(hum, 0.5) + sounds.noise(3, slope=slope, level=0.05 * 10 ** (-room_db / 20)))


def test_long_silence_around_a_word_changes_only_its_times(speech):
    word = speech("banana")
    alone, late = recording_from(word), recording_from(padded(word, 20))
    assert np.array_equal(late.samples, alone.samples)
    assert late.time_of(20) == pytest.approx(alone.time_of(20) + 20)
    assert late.seconds == pytest.approx(40 + len(word) / RATE)


@given(st.integers(1, 1000))
def test_anchored_frames_follow_the_sound_whatever_its_delay(speech, delay):
    word = padded(speech("banana"), 0.5)
    early, late = (recording_from(np.pad(word, (each, 0)), anchored=True) for each in (0, delay))
    assert np.array_equal(late.samples, early.samples)
    assert late.offset == pytest.approx(early.offset + delay / RATE)


def test_room_noise_and_a_click_far_from_a_word_are_left_out(speech):
    word = speech("banana")
    long = padded(0.2 * word, 20, room=0.001)
    long[RATE : RATE + len(sounds.click())] += sounds.click()
    recording = recording_from(long)
    assert kept_span(recording) == pytest.approx(np.add(kept_span(recording_from(word)), 20), abs=0.1)
    assert np.abs(recording.samples).max() > 0.8


def test_neither_the_level_nor_a_constant_offset_changes_the_samples(speech):
    sentence = padded(speech(SENTENCE), 0.5, room=0.001)
    faint = recording_from(0.01 * sentence + 0.002)
    assert faint.samples == pytest.approx(recording_from(sentence).samples, abs=0.01)


def test_times_stay_inside_an_upload_that_has_no_margin(speech):
    recording = recording_from(np.trim_zeros(speech("banana")))
    assert recording.offset < 0
    assert recording.time_of(0) == 0
    assert recording.time_of(len(recording.samples) // 320) == round(recording.seconds, 2)


@pytest.mark.parametrize(
    "spoil",
    [
        sounds.whispered,
        sounds.telephone,
        lambda clean: sounds.with_noise(clean, below_db=3),
        lambda clean: sounds.clipped(clean, over_db=30),
        lambda clean: clean + sounds.hum(len(clean) / RATE, hertz=60),
    ],
    ids=["whispered", "telephone", "noisy", "clipped", "over a hum"],
)
def test_all_of_a_poorly_recorded_sentence_is_kept(speech, spoil):
    sentence = padded(speech(SENTENCE), 1)
    loud = np.flatnonzero(np.abs(sentence) > 0.1) / RATE
    start, end = kept_span(recording_from(spoil(sentence)))
    assert loud[0] - 1 < start < loud[0]
    assert loud[-1] < end < loud[-1] + 1


@pytest.mark.parametrize(("corpus", "step"), [("commands", 5), ("digits", 5), ("speechocean762", 50)])
def test_real_speech_is_heard(train_rows, corpus, step):
    heard = [is_heard(decode(row.audio)) for row in train_rows(corpus)[::step]]
    assert np.mean(heard) >= 0.99


def test_a_muffled_learner_in_noise_is_not_taken_for_a_drone(train_rows):
    (row,) = (row for row in train_rows("speechocean762") if row.id == "096390001")
    assert is_heard(sounds.with_noise(decode(row.audio), below_db=5))


@given(st.integers(0, 3000), st.integers(0, 12_000))
def test_any_scrap_of_speech_is_refused_or_gives_whole_frames(speech, length, start):
    try:
        recording = recording_from(speech("banana")[start : start + length])
    except Refusal:
        return
    assert len(recording.samples) % 320 == 0
    assert 0.5 < np.abs(recording.samples).max() <= 1


@pytest.mark.parametrize("margin", [0, 0.21, 2])
def test_the_autocorrelation_that_is_passed_on_is_that_of_the_trimmed_samples(speech, margin):
    spoken = np.trim_zeros(speech(SENTENCE))
    samples = np.pad(spoken * np.float32(0.2), round(margin * RATE)) + np.float32(0.01)
    samples[len(samples) // 2] = 1  # A click, which normalisation clips.
    recording = recording_from(samples)
    assert np.abs(recording.samples).max() == 1
    np.testing.assert_allclose(
        recording.correlation, autocorrelation(recording.samples), rtol=1e-3, atol=1e-3
    )
