import numpy as np
import pytest

from engine.audio.decode import decode
from engine.audio.quality import CLIPPED, NOISY, TELEPHONE_BAND, clipped_share
from engine.audio.recording import load_recording, recording_from
from tests.support.files import FILE_FORMATS, encode
from tests.support.sounds import SENTENCE, clipped, padded, telephone, with_noise

FAULTS = {
    "a telephone filter": (TELEPHONE_BAND, telephone),
    "a gentle telephone filter": (TELEPHONE_BAND, lambda clean: telephone(clean, order=4)),
    "a call": (TELEPHONE_BAND, lambda clean: decode(encode(clean, "wav", "pcm_mulaw", rate=8000))),
    "clipping": (CLIPPED, lambda clean: clipped(clean, over_db=14)),
    "clipping, then turned down": (CLIPPED, lambda clean: 0.1 * clipped(clean, over_db=14)),
    "hiss": (NOISY, lambda clean: with_noise(clean, below_db=10)),
    "a loud room": (NOISY, lambda clean: with_noise(clean, below_db=5, slope=1)),
}


@pytest.mark.parametrize("form", ["16-bit-16k.wav", "chrome.webm"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_gets_its_own_warning_and_no_other(speech, fault, form):
    warning, spoil = FAULTS[fault]
    assert load_recording(FILE_FORMATS[form](spoil(0.5 * speech(SENTENCE)))).warnings == (warning,)


def test_several_faults_are_all_named(speech):
    spoiled = telephone(with_noise(speech(SENTENCE), below_db=8, slope=1))
    assert recording_from(spoiled).warnings == (TELEPHONE_BAND, NOISY)


def test_faint_noise_gets_no_warning(speech):
    assert recording_from(with_noise(padded(speech(SENTENCE), 1), below_db=25)).warnings == ()


def test_the_clipped_share_is_that_of_a_sine_beyond_its_ceiling():
    sine = np.sin(np.arange(16_000, dtype=np.float32) / 20)
    assert clipped_share(np.clip(sine, -0.5, 0.5)) == pytest.approx(2 / 3, abs=0.01)


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_are_found_in_real_learners_speech(train_rows, fault):
    warning, spoil = FAULTS[fault]
    clips = [decode(row.audio) for row in train_rows("speechocean762")[::250]]
    assert sum(warning in recording_from(spoil(clip)).warnings for clip in clips) >= 9


@pytest.mark.parametrize(
    ("corpus", "step", "most"), [("arctic", 45, 0), ("speechocean762", 60, 0.03), ("commands", 5, 0.07)]
)
def test_ordinary_recordings_are_seldom_warned_of(train_rows, corpus, step, most):
    warned = [bool(load_recording(row.audio).warnings) for row in train_rows(corpus)[1::step]]
    assert np.mean(warned) <= most


def test_words_recorded_at_8_khz_are_called_telephone_band(train_rows):
    assert all(TELEPHONE_BAND in load_recording(row.audio).warnings for row in train_rows("digits")[::20])
