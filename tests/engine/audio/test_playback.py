import io

import av
import numpy as np
import pytest

from engine.audio.decode import decode
from engine.audio.playback import encode_for_playback, slow_down
from tests.support.sounds import RATE, hum, padded

TONE = hum(1, hertz=220, harmonics=1, level=0.5)


def test_a_file_for_playback_states_its_true_duration_and_adds_no_delay():
    content = encode_for_playback(TONE)
    with av.open(io.BytesIO(content)) as container:
        assert container.duration == av.time_base
    assert decode(content) == pytest.approx(TONE, abs=2**-15)


def test_samples_beyond_full_scale_do_not_wrap_round():
    loud = np.array([1, 1.5, -1.5], np.float32).repeat(100)
    assert decode(encode_for_playback(loud)) == pytest.approx(np.sign(loud), abs=1e-4)


@pytest.mark.parametrize("factor", [1, 1.5, 2])
def test_slow_sound_lasts_longer_at_the_same_pitch(factor):
    slow = slow_down(padded(TONE, 0.5), factor)
    sounding = np.flatnonzero(np.abs(slow) > 0.1) / RATE
    assert len(slow) == 2 * factor * RATE
    assert (sounding[0], sounding[-1]) == pytest.approx((0.5 * factor, 1.5 * factor), abs=0.1)
    assert np.abs(np.fft.rfft(slow)).argmax() * RATE / len(slow) == pytest.approx(220, abs=2)


@pytest.mark.parametrize("factor", [0.5, 3, float("nan")])
def test_a_factor_out_of_range_is_an_error(factor):
    with pytest.raises(ValueError, match="from 1"):
        slow_down(TONE, factor)
