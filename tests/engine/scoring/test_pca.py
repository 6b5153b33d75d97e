import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.decomposition import PCA

from engine.acoustic.segmentation import WordSpans
from engine.scoring.exemplars import ExampleReading
from engine.scoring.pca import PcaCheck
from engine.scoring.pca.eigenspace import Eigenspace, held_out_distances
from engine.scoring.pca.features import stretched
from engine.text.frontend import read_text
from engine.weights import SHIPPED_WEIGHTS

seeds = st.integers(0, 2**16)


@given(seeds, st.integers(4, 25))
def test_distances_are_those_of_scikit_learn_s_pca_at_80_percent(seed, count):
    rng = np.random.default_rng(seed)
    examples, others = (rng.normal(size=(rows, 30)) * np.linspace(3, 0.2, 30) for rows in (count, 5))
    pca = PCA(0.8, svd_solver="full").fit(examples)
    expected = np.linalg.norm(others - pca.inverse_transform(pca.transform(others)), axis=1)
    assert Eigenspace.of(examples, np.ones(count)).distances(others) == pytest.approx(expected)


@given(seeds)
def test_a_weight_of_two_is_an_example_given_twice(seed):
    examples, others = np.random.default_rng(seed).normal(size=(2, 6, 20))
    weighted = Eigenspace.of(examples, np.array([2.0, 1, 1, 1, 1, 1]))
    doubled = Eigenspace.of(np.vstack([examples[:1], examples]), np.ones(7))
    assert weighted.distances(others) == pytest.approx(doubled.distances(others))


@pytest.mark.parametrize("copies", [1, 3])
def test_identical_examples_give_the_plain_distance(copies):
    space = Eigenspace.of(np.ones((copies, 2), np.float32), np.ones(copies, np.float32))
    assert space.distances(np.array([4, 5])) == pytest.approx(5)


def test_a_speaker_is_never_measured_against_their_own_examples():
    vectors, weights = np.array([[0.0, 0], [0, 0], [3, 4], [6, 8]]), np.ones(4)
    distances = held_out_distances(vectors, weights, np.array([1, 1, 1, 0], bool), np.array([0, 0, 1, 1]))
    assert distances == pytest.approx([5, 5, 5, 10])
    assert np.isnan(held_out_distances(vectors, weights, np.ones(4, bool), np.zeros(4, int))).all()


@given(seeds, st.integers(1, 30), st.integers(2, 12))
def test_stretching_averages_equal_parts_of_the_time(seed, frames, steps):
    sound = np.random.default_rng(seed).normal(size=(frames, 3))
    expected = sound.repeat(steps, axis=0).reshape(steps, frames, 3).mean(axis=1)
    assert stretched(sound, steps) == pytest.approx(expected, abs=1e-5)


class GivenFeatures(PcaCheck):
    def features(self, utterance):
        return utterance


def test_with_many_poor_examples_their_fault_costs_more_than_an_equally_large_oddity():
    rng, span = np.random.default_rng(0), np.array([[0, 6]])
    words, (fault, oddity) = [WordSpans(0, span, span)], 3 * np.eye(87)[-2:]

    def said(change):
        return (1 + change + rng.normal(0, 0.3, (6, 87)) * (np.arange(87) > 38)).astype(np.float32)

    examples = [
        ExampleReading(
            features=said(fault * (number % 2)), words=words, speaker=str(number), good=number % 2 == 0
        )
        for number in range(24)
    ]
    check = GivenFeatures(SHIPPED_WEIGHTS)
    model = check.fit(read_text("see"), examples)
    right, faulty, odd = (check.score(model, said(change), words)[0].word for change in (0, fault, oddity))
    assert right > 50 > faulty
    assert odd > 100 * faulty
