import hashlib
import shutil
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.accent.fitting import AccentSpeaker
from engine.accent.kinds import ClassifierKind
from engine.accent.model import STARTER_FILE, starter_model
from engine.evaluation.accent.classifiers import (
    ACROSS_HALVES,
    accuracy_figure,
    calibration_error,
    cross_validate,
)
from engine.evaluation.accent.phone_sets import edit_distance
from engine.training.accent.archive import STARTER_ACCENTS
from engine.weights import SHIPPED_WEIGHTS, model_version
from tests.support.accents import TEXTS, fake_accent_features, space


def test_the_starter_fits_the_shipped_space_and_can_be_left_out(tmp_path):
    starter = starter_model(SHIPPED_WEIGHTS)
    assert (starter.space, starter.accents) == (space().version, STARTER_ACCENTS)
    assert "CC-BY-NC-SA-2.0" in (SHIPPED_WEIGHTS / STARTER_FILE).with_name("LICENSE.md").read_text()
    without = shutil.copytree(SHIPPED_WEIGHTS, tmp_path / "weights", ignore=shutil.ignore_patterns("accent"))
    assert starter_model(without) is None
    assert model_version(without) != model_version(SHIPPED_WEIGHTS)


def test_the_phone_space_is_the_one_in_which_schools_have_stored_features_and_models():
    stored = b"".join(array.tobytes() for array in space().to_arrays().values())
    assert hashlib.sha256(stored).hexdigest()[:16] == "1abed6c44229d3cf"


@pytest.mark.parametrize(("by_half", "low", "high"), [(False, 0.95, 1), (True, 0, 0.5)])
def test_only_an_accent_that_holds_across_the_halves_counts(by_half, low, high):
    rng = np.random.default_rng(0)
    halves = [(half, " ".join(TEXTS[2 * half : 2 * half + 2] * 2)) for half in (0, 1)]
    speakers = [
        AccentSpeaker(
            accent,
            [
                (text, fake_accent_features(text, rng, accent=accent + str(half) * by_half))
                for half, text in halves
                for _ in range(2)
            ],
        )
        for accent in STARTER_ACCENTS
        for _ in range(7)
    ]
    trials = cross_validate(speakers, [ClassifierKind.ENCODER], ACROSS_HALVES[:1])[ClassifierKind.ENCODER]
    figure = accuracy_figure(ClassifierKind.ENCODER, trials, "")
    assert low <= figure.value <= high
    assert figure.count == len(speakers)


def test_calibration_error_weighs_accents_alike():
    chances, right = np.array([0.9, 0.9, 0.9, 0.5]), np.array([True, True, True, False])
    assert calibration_error(chances, right, np.array(list("aaab"))) == pytest.approx((0.1 + 0.5) / 2)


@given(*[st.lists(st.integers(0, 2), max_size=6)] * 2)
def test_edit_distance_is_that_of_the_recurrence(first, second):
    @cache
    def slow(one, other):
        if not one or not other:
            return one + other
        kept = slow(one - 1, other - 1) + (first[one - 1] != second[other - 1])
        return min(kept, slow(one - 1, other) + 1, slow(one, other - 1) + 1)

    assert edit_distance.py_func(np.array(first), np.array(second)) == slow(len(first), len(second))
