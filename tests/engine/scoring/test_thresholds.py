import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from engine.scoring.exemplars import ENOUGH_SPEAKERS, ExemplarSet, WordExemplar
from engine.scoring.thresholds import (
    Gaussian,
    HeldOutDistances,
    ThresholdPrior,
    bayes_threshold,
    classification_rate,
    equal_error_threshold,
)

deviations, gaps = st.floats(0.3, 3), st.floats(0.1, 6)
PRIOR = ThresholdPrior(good_deviation=1, poor_deviation=1, gap=3, slopes=np.array([10, 0, 0, 0, 0, 0, 0]))


def exemplar(speaker, **fields):
    return WordExemplar(None, None, str(speaker), **fields)


def classes(good_values, poor_values=()):
    values = np.concatenate([good_values, poor_values])
    exemplar_set = ExemplarSet(
        [exemplar(number, good=number < len(good_values)) for number in range(len(values))]
    )
    return PRIOR.classes(HeldOutDistances(exemplar_set, values, 10))


@given(deviations, gaps, deviations)
def test_no_threshold_between_the_means_errs_less_than_bayes(good_deviation, gap, poor_deviation):
    def error(threshold):
        return (norm.sf(threshold, 0, good_deviation) + norm.cdf(threshold, gap, poor_deviation)) / 2

    good, poor = Gaussian(0, good_deviation), Gaussian(gap, poor_deviation)
    least = error(np.linspace(0, gap, 2001)).min()
    assert error(bayes_threshold(good, poor)) == pytest.approx(least, abs=1e-5)
    assert classification_rate(good, poor) == pytest.approx(1 - least, abs=1e-5)


@given(deviations, gaps, deviations)
def test_both_errors_are_equal_at_the_equal_error_threshold(good_deviation, gap, poor_deviation):
    threshold = equal_error_threshold(Gaussian(0, good_deviation), Gaussian(gap, poor_deviation))
    assert norm.sf(threshold, 0, good_deviation) == pytest.approx(norm.cdf(threshold, gap, poor_deviation))


def test_one_reference_leaves_the_calibration_in_charge():
    assert classes([50]) == (Gaussian(10, 1), Gaussian(13, 1))


def test_many_real_examples_take_over_from_the_calibration():
    rng = np.random.default_rng(0)
    good, poor = classes(rng.normal(7, 2, 1000), rng.normal(20, 3, 1000))
    assert (good.mean, good.deviation, poor.mean, poor.deviation) == pytest.approx((7, 2, 20, 3), abs=0.2)


def test_poor_readings_that_say_this_word_well_do_not_make_good_ones_fail():
    values = np.random.default_rng(0).normal(10, 1, 400)
    assert (values < bayes_threshold(*classes(values, values))).mean() > 0.68


def test_synthetic_and_altered_sayings_go_once_enough_people_have_spoken():
    filling = [exemplar("piper", origin="neural"), exemplar(0, altered=True), exemplar("poor", good=False)]
    few, many = ([exemplar(n) for n in range(count)] for count in (ENOUGH_SPEAKERS - 1, ENOUGH_SPEAKERS))
    assert ExemplarSet.of(few + filling).exemplars == few + filling
    assert ExemplarSet.of(many + filling).exemplars == many + filling[2:]


def test_copies_share_their_speaker_s_weight_and_fold():
    exemplar_set = ExemplarSet([exemplar("a"), exemplar("b"), exemplar("a", altered=True)])
    assert exemplar_set.weights.tolist() == [0.5, 1, 0.5]
    assert exemplar_set.folds(10).tolist() == [0, 1, 0]
