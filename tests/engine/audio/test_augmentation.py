import numpy as np
import pytest
from scipy.signal import resample_poly

from engine.audio.augmentation import add_noise, add_reverb, change_speed
from engine.audio.pitch import track_pitch
from tests.support.sounds import RATE, hum


def decibels(sound):
    return 10 * np.log10(np.mean(sound**2))


def test_noise_is_set_against_the_speech_and_not_the_silence_around_it():
    tone = hum(1, hertz=150)
    clean = np.pad(tone, 2 * RATE)
    noise = add_noise(clean, np.random.default_rng(0), below_db=20) - clean
    assert decibels(tone) - decibels(noise) == pytest.approx(20, abs=0.2)


def test_reverberation_decays_by_60_db_in_its_decay_time():
    click = np.eye(1, RATE, dtype=np.float32)[0]
    echo = add_reverb(click, np.random.default_rng(0), decay_seconds=0.4, below_db=3)
    assert 10 * np.log10(np.sum(echo[1:] ** 2)) == pytest.approx(-3, abs=0.1)
    assert decibels(echo[800:1600]) - decibels(echo[4000:4800]) == pytest.approx(30, abs=1.5)


def test_a_faster_copy_is_shorter_and_higher():
    faster = change_speed(hum(1, hertz=150), 125)
    assert len(faster) == 0.8 * RATE
    assert np.median(track_pitch(faster)) == pytest.approx(187.5, rel=0.02)


@pytest.mark.parametrize("percent", [85, 88, 100, 107, 114, 120])
@pytest.mark.parametrize("length", [1, 333, 4000])
def test_a_change_of_speed_is_scipys_resampling(percent, length):
    samples = np.random.default_rng(length).normal(size=length).astype(np.float32)
    assert change_speed(samples, percent) == pytest.approx(resample_poly(samples, 100, percent), abs=1e-5)
