import numpy as np
import pytest

from engine.scoring.dtw.svm import SvmEnsemble
from engine.training.data.splices import splice
from engine.training.reference.fusion import residual_weights
from engine.training.reference.svm import fit_ensemble


def test_a_scorer_earns_weight_only_for_what_it_adds():
    primary, signal, noise, harm = np.random.default_rng(0).normal(0, 10, (4, 5000))
    scores = np.column_stack([primary, primary + signal, noise, harm]) + 70
    weights = residual_weights(scores, 70 + primary + 0.5 * signal - harm)
    assert weights[:4] == pytest.approx([0.5, 0.5, 0, 0], abs=0.06)
    assert (scores @ weights[:4] + weights[4]).mean() == pytest.approx(scores[:, 0].mean(), abs=0.01)


def test_with_too_few_cases_only_the_primary_scorer_counts():
    assert residual_weights(np.array([[50, 80], [70, np.nan]]), np.array([60, 70])).tolist() == [1, 0, 0]


def test_the_ensemble_splits_two_classes_half_way_however_rare_one_is():
    faulty = np.arange(3000) < 300
    features = (np.random.default_rng(0).normal(size=(3000, 2)) + 2 * faulty[:, None]).astype(np.float32)
    ensemble = SvmEnsemble.from_arrays(fit_ensemble(features, faulty).to_arrays())
    far, right, between, wrong = ensemble.log_odds(np.array([[-9, -9], [0, 0], [1, 1], [2, 2]], np.float32))
    assert far < right < -2
    assert abs(between) < 0.6
    assert wrong > 2


def test_a_splice_changes_only_its_place_and_keeps_the_loudness():
    samples, piece = np.random.default_rng(0).normal(size=(2, 9000)).astype(np.float32)
    spliced = splice(samples, slice(2000, 5000), 10 * piece[:4000])
    assert np.array_equal(spliced[:2000], samples[:2000])
    assert np.array_equal(spliced[6000:], samples[5000:])
    assert spliced[2000:6000].std() == pytest.approx(1, abs=0.05)
