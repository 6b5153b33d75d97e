from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import softmax
from scipy.stats import norm

from engine.acoustic.segmentation import WordSpans
from engine.audio.cepstra import BINS, MEL
from engine.scoring.afcc_hmm import AfccHmmCheck
from engine.scoring.afcc_hmm.hmm import Hmm, baum_welch, estimate
from engine.scoring.afcc_hmm.search import n_step_search
from engine.scoring.afcc_hmm.word import pooled_departure
from engine.scoring.exemplars import ExemplarSet, WordExemplar
from engine.weights import SHIPPED_WEIGHTS

HERTZ = np.linspace(0, 8000, BINS)


@given(st.integers(0, 2**16), st.integers(1, 4), st.integers(0, 4))
def test_viterbi_and_forward_backward_agree_with_trying_every_path(seed, states, spare):
    rng, frames = np.random.default_rng(seed), states + spare
    hmm = Hmm(rng.normal(size=(states, 2)), rng.uniform(0.5, 2, (states, 2)), rng.uniform(0.1, 0.9, states))
    hmm = Hmm(*(part.astype(np.float32) for part in vars(hmm).values()))
    heard = rng.normal(size=(frames, 2)).astype(np.float32)
    moves = combinations(range(1, frames), states - 1)
    paths = np.array([np.searchsorted(each, np.arange(frames), side="right") for each in moves])
    steps = np.where(np.diff(paths), 1 - hmm.stays[paths[:, :-1]], hmm.stays[paths[:, :-1]])
    totals = norm.logpdf(heard, hmm.means[paths], hmm.variances[paths] ** 0.5).sum((1, 2)) + np.log(
        steps
    ).sum(1)

    assert hmm.align(heard[None])[0][0].tolist() == paths[totals.argmax()].tolist()
    expected = np.tensordot(softmax(totals), np.eye(states)[paths], 1)
    assert hmm.occupancies(heard[None])[0] == pytest.approx(expected, abs=1e-4)


def test_training_finds_the_states_from_an_even_first_guess():
    means, lengths = np.array([[-4.0], [0], [4]]), [3, 6, 3]
    heard = (means.repeat(lengths, axis=0) + np.random.default_rng(0).normal(size=(200, 12, 1))).astype("f4")
    guess, weights = np.tile(np.eye(3, dtype="f4").repeat(4, axis=0), (200, 1, 1)), np.ones(200, "f4")
    hmm = estimate(heard, baum_welch(heard, guess, weights), weights)
    assert hmm.means == pytest.approx(means, abs=0.25)
    assert 1 / (1 - hmm.stays) == pytest.approx(lengths, abs=0.4)


def test_one_wrong_phone_is_not_averaged_away_in_a_long_word():
    assert pooled_departure(np.array([8.0, 0, 0, 0, 0, 0, 0, 0])) > 4


@given(st.floats(0.1, 0.7), st.floats(0.3, 0.9))
def test_the_search_climbs_to_the_peak(x, y):
    assert n_step_search(lambda a, b: -np.hypot(a - x, b - y)) == pytest.approx((x, y), abs=0.02)


def hisses(speaker_count, good_hertz, poor_hertz, width=60):
    """A one-phone word whose good and poor sayings differ only in one peak."""
    rng, spans = np.random.default_rng(0), WordSpans(0, np.array([[2, 10]]), np.array([[2, 10]]))
    exemplars = []
    for number in range(2 * speaker_count):
        good = number < speaker_count
        peak = 1 + 8 * np.exp(-(((HERTZ - (good_hertz if good else poor_hertz)) / width) ** 2))
        power = peak * rng.gamma(2, 0.5, (12, BINS)) + 0.01
        exemplars.append(WordExemplar(power.astype(np.float32), spans, str(number), good))
    return ExemplarSet.of(exemplars)


@pytest.fixture(scope="module")
def scale_search():
    return AfccHmmCheck(SHIPPED_WEIGHTS).scale_search


def test_the_scale_widens_where_good_and_poor_differ_too_finely_for_mel(scale_search):
    scale = scale_search.validated(hisses(30, 6500, 6650))
    assert scale.name == "adaptive"
    assert np.diff(scale.warp([6000, 7000])) > 2 * np.diff(MEL.warp([6000, 7000]))


def test_mel_stays_where_no_scale_can_beat_it(scale_search):
    assert scale_search.validated(hisses(12, 500, 1500, width=400)) == MEL


def test_mel_stays_while_the_speakers_are_too_few_to_judge_a_search(scale_search):
    assert scale_search.validated(hisses(3, 6500, 6650)) == MEL
