import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import logsumexp
from scipy.stats import multivariate_normal, norm

from engine.accent.clustering import GaussianStatistics, bhattacharyya, cluster_units, delta_bic
from engine.accent.gmm import DiagonalGmm, GmmBank
from engine.accent.hlda import hlda

seeds = st.integers(0, 2**16)


def sound(rng, mean, frames=400, spread=1.0, features=4):
    return GaussianStatistics.of([rng.normal(mean, spread, (frames, features)) for _ in range(3)])


@given(seeds, st.lists(st.integers(1, 4), min_size=1, max_size=4))
def test_any_choice_of_mixtures_has_the_likelihoods_that_scipy_gives(seed, sizes):
    rng = np.random.default_rng(seed)
    own = [
        DiagonalGmm(rng.dirichlet(np.ones(n)), rng.normal(size=(n, 3)), rng.uniform(0.3, 2, (n, 3)))
        for n in sizes
    ]
    frames, chosen = rng.normal(size=(5, 3)), rng.permutation(len(sizes))[:2]
    expected = [
        logsumexp(
            [
                np.log(weight) + multivariate_normal(mean, variance).logpdf(frames)
                for weight, mean, variance in zip(each.weights, each.means, each.variances, strict=True)
            ],
            axis=0,
        )
        for each in own
    ]
    assert GmmBank.of(own).log_likelihoods(frames) == pytest.approx(np.transpose(expected), abs=1e-4)
    assert GmmBank.of(own).log_likelihoods(frames, chosen) == pytest.approx(
        np.transpose(expected)[:, chosen], abs=1e-4
    )


def test_the_bhattacharyya_distance_is_the_overlap_of_the_densities():
    rng = np.random.default_rng(0)
    first, second = (GaussianStatistics.of([rng.normal(*shape, (500, 1))]) for shape in ((0, 1), (1.5, 2)))
    one, other = (norm(each.means.item(), np.sqrt(each.variances.item())) for each in (first, second))
    overlap, _ = quad(lambda x: np.sqrt(one.pdf(x) * other.pdf(x)), -20, 20)
    assert bhattacharyya(first, second) == pytest.approx(-np.log(overlap))


def test_a_small_difference_earns_a_second_model_only_with_data_enough():
    rng = np.random.default_rng(0)
    assert delta_bic(sound(rng, 0, 20), sound(rng, 0.3, 20)) < 0
    assert delta_bic(sound(rng, 0, 2000), sound(rng, 0.3, 2000)) > 0
    assert delta_bic(sound(rng, 0, 2000), sound(rng, 0, 2000)) < 0


@given(seeds, st.lists(st.integers(0, 3), min_size=1, max_size=8))
def test_clustering_finds_the_sources_that_the_sounds_were_drawn_from(seed, sources):
    rng = np.random.default_rng(seed)
    expected = [[place for place, each in enumerate(sources) if each == source] for source in set(sources)]
    assert sorted(cluster_units([sound(rng, 2 * source, 100) for source in sources])) == sorted(expected)


def test_hlda_keeps_the_direction_in_which_only_the_variances_differ():
    """Ge's figure 4.15, where LDA would keep the first axis."""
    rng = np.random.default_rng(0)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    classes = [
        rng.normal(mean, spread, (3000, 3)) @ turn
        for mean, spread in (((0, 0, 0), (1, 0.4, 1)), ((0.3, 0, 0), (1, 3, 1)))
    ]
    kept = turn @ hlda(classes, 1)[:, 0]
    assert abs(kept[1]) / np.linalg.norm(kept) > 0.98
