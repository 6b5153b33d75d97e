import numpy as np
import pytest
from scipy.stats import ttest_rel

from engine.evaluation.course import pass_rate
from engine.evaluation.levels import LevelProbe
from engine.levels import change_margin, level_of


def test_levels_rise_with_the_score_through_all_five():
    levels = [level_of([score]) for score in range(101)]
    assert levels == sorted(levels)
    assert set(levels) == {1, 2, 3, 4, 5}


def test_the_margin_of_unsteady_readings_is_the_paired_t_interval():
    before, after = np.random.default_rng(0).integers(0, 100, (2, 14))
    low, high = ttest_rel(after, before).confidence_interval()
    assert change_margin(before.tolist(), after.tolist()) == pytest.approx((high - low) / 2)


def test_steady_readings_still_have_the_measured_error():
    assert 2 < change_margin([70] * 14, [71] * 14) < 10


def test_the_figures_find_the_error_of_simulated_speakers():
    rng, probe = np.random.default_rng(0), LevelProbe()
    for speaker, rating in enumerate(rng.uniform(3.5, 9, 200)):
        for score in rng.normal(10 * rating + 5, 6, 20):
            probe.add(str(speaker), round(score), rating)
    probe.add("too few readings", 0, 10)
    level, score, halves, real, error, slope, intercept = probe.figures("simulated")
    assert level.count == 200
    assert 0.9 < level.value < score.value
    assert (halves.value, real.value < 0.05) == (1, True)
    assert error.value == pytest.approx(6 / np.sqrt(10), rel=0.15)
    assert slope.value * 65 + intercept.value == pytest.approx(6, abs=0.1)


@pytest.mark.slow
def test_the_model_voice_passes_most_of_a_sample_of_the_english_course(assessor, models):
    assert pass_rate(assessor, models, "en", sample=20).value >= 0.8
