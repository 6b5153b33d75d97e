import numpy as np
import pytest

from engine.audio.pitch import track_pitch
from engine.training.data.stress_shift import StressShift, shift_stress
from tests.support.sounds import RATE, hum


def test_shifted_stress_makes_the_new_vowel_longer_higher_and_louder():
    shifted = shift_stress(hum(1, hertz=150), [StressShift(old=(0.1, 0.38), new=(0.6, 0.9))])
    assert len(shifted) / RATE == pytest.approx(1 - 0.28 + 0.28 / 1.4 + 0.3 * 0.4, abs=0.02)
    old, new = shifted[2400:4000], shifted[9600:13600]
    assert 12 * np.log2(np.median(track_pitch(new)) / np.median(track_pitch(old))) == pytest.approx(
        4, abs=0.5
    )
    assert 10 * np.log10(np.mean(new**2) / np.mean(old**2)) > 5
