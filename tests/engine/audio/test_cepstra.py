import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from engine.audio.cepstra import BARK, BINS, LINEAR, MEL, FilterbankScale, cepstra, normalised_power_spectrum
from tests.support import sounds

places = st.floats(0.05, 0.95)


def test_the_fixed_scales_put_1_khz_where_their_tables_do():
    assert MEL.warp(1000) == pytest.approx(1000 / 2840, abs=0.003)
    assert BARK.warp(1000) == pytest.approx(8.5 / 21.3, abs=0.005)
    assert LINEAR.warp(1000) == pytest.approx(1 / 8)


@given(places, places)
def test_an_adaptive_scale_rises_through_its_point_and_wastes_no_filter(x, y):
    scale = FilterbankScale.through(x, y)
    assert scale.warp([0, 8000 * x, 8000]) == pytest.approx([0, y, 1], abs=0.03)
    assert np.all(np.diff(scale.corners_hz) > 0)
    assert scale.filters.sum(axis=0) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("scale", [MEL, BARK, LINEAR])
def test_a_flat_spectrum_has_a_level_and_no_shape(scale):
    coefficients = cepstra(scale.bands(np.full(BINS, np.e, np.float32)))
    assert coefficients == pytest.approx([26**0.5, *[0] * 12], abs=1e-4)


def test_neither_gain_nor_a_tilted_microphone_changes_the_cepstra():
    sound = np.concatenate([sounds.noise(0.5, slope=slope, level=0.1, seed=1) for slope in (0, 1)])
    duller = 0.05 * lfilter([1, 0.4], 1, sound).astype(np.float32)
    plain, changed = (cepstra(MEL.bands(normalised_power_spectrum(each))) for each in (sound, duller))
    assert plain.shape == (50, 13)
    assert np.abs(plain - changed).mean() < 0.05 * np.abs(plain[:25].mean(0) - plain[25:].mean(0)).max()


def test_digital_silence_has_finite_cepstra():
    assert np.isfinite(cepstra(MEL.bands(normalised_power_spectrum(sounds.silence(0.1))))).all()
