import numpy as np
import pytest

from engine.scoring.dtw.misalignment import FEATURES, misalignment
from engine.scoring.dtw.spaces import EncoderSpace

SOUNDS = np.eye(4, dtype=np.float32)
COSINE = EncoderSpace((), SOUNDS[0], SOUNDS)
TEACHER = [0, 0, 1, 1, 2, 2]
STRAIGHT = [(step, step) for step in range(6)]


def features(attempt, path):
    starts = np.diff(TEACHER, prepend=-1) != 0
    values = misalignment(SOUNDS[TEACHER], SOUNDS[attempt], np.array(path), starts, COSINE)
    return dict(zip(FEATURES, values.tolist(), strict=True))


def test_the_teacher_has_no_misalignment_with_themself():
    assert list(features(TEACHER, STRAIGHT).values()) == pytest.approx([0] * len(FEATURES), abs=1e-6)


def test_one_wrong_sound_of_three_shows_in_full_in_its_unit_and_as_a_third_in_the_word():
    found = features([0, 0, 3, 3, 2, 2], STRAIGHT)
    assert (found["unit_path"], found["between_means"], found["path"]) == pytest.approx((1, 1, 1 / 3))
    # The attempt still has three distinct sounds, so only the distance matrix shows the change (Lee, 5.1.2).
    assert found["pixels_whole_attempt"] == found["gradients_whole_attempt"] == 0
    assert found["pixels_whole_across"] == pytest.approx(4 / 36)
    assert found["gradients_whole_across"] > 0


def test_a_drawn_out_sound_shows_in_the_lengths_and_not_in_the_distances():
    path = [(0, 0), (1, 1), (2, 2), (3, 3), (3, 4), (3, 5), (4, 6), (5, 7)]
    found = features([0, 0, 1, 1, 1, 1, 2, 2], path)
    assert found["length_ratio"] == pytest.approx(np.log(2))
    assert found["longest_straight_share"] == pytest.approx(2 / 4)
    assert found["path"] == 0
