from itertools import combinations

import numpy as np

from engine.scoring.dtw.tones import contour_distance, pitch_contour

# Mandarin's four tones on Chao's five levels, at 2.5 semitones a level.
TONES = {"level": [5, 5], "rising": [3, 5], "low": [2, 1, 1, 4], "falling": [5, 1]}


def shape(levels, frames=14, reach=2.5, key=0):
    line = np.interp(np.linspace(0, len(levels) - 1, frames), range(len(levels)), levels)
    return pitch_contour((key + reach * line).astype(np.float32))


def test_a_tone_is_the_same_in_another_key_range_and_speed():
    for levels in TONES.values():
        assert contour_distance(shape(levels), shape(levels, frames=25, reach=1.8, key=-7)) < 0.25


def test_level_rising_and_falling_tones_are_unlike():
    for one, other in combinations(("level", "rising", "falling"), 2):
        assert contour_distance(shape(TONES[one]), shape(TONES[other])) > 0.5


def test_an_octave_slip_is_not_a_tone():
    assert np.ptp(pitch_contour(np.array([0] * 10 + [-12] * 3, np.float32))) == 0


def test_a_syllable_with_little_voice_has_no_shape():
    assert pitch_contour(np.array([np.nan, 1, 2, np.nan], np.float32)) is None
    assert pitch_contour(np.zeros(0, np.float32)) is None
