import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.result import FAIR_FROM, GOOD_FROM
from engine.scoring.fusion.weights import FusionWeights, fuse
from engine.weights import SHIPPED_WEIGHTS

TABLE = FusionWeights.load(SHIPPED_WEIGHTS).words
opinion = st.integers(0, 100) | st.just(np.nan)


def fused(*evidence_by_scorer):
    return fuse(np.array([evidence_by_scorer], np.float32), TABLE)[0]


@given(st.integers(0, 3), st.integers(0, 100))
def test_a_scorer_that_is_alone_keeps_its_score(scorer, score):
    assert fused(*(score if each == scorer else np.nan for each in range(4))) == score


@given(st.integers(0, FAIR_FROM - 1), opinion, opinion, opinion)
def test_what_the_phone_scorer_calls_wrong_stays_wrong(phones, dtw, pca, hmm):
    assert 0 <= round(fused(phones, dtw, pca, hmm)) < FAIR_FROM


@given(st.integers(FAIR_FROM, GOOD_FROM - 1))
def test_what_the_phone_scorer_calls_fair_never_becomes_good(phones):
    generous = np.tile(np.array([0.5, 0.5, 0, 0, 0], np.float32), (16, 1))
    assert round(fuse(np.array([[phones, 100, 100, 100]], np.float32), generous)[0]) < GOOD_FROM


@given(st.lists(opinion, min_size=4, max_size=4), st.integers(0, 3))
def test_a_better_opinion_never_lowers_the_score(evidence_by_scorer, scorer):
    better = [np.minimum(100, each + 20 * (at == scorer)) for at, each in enumerate(evidence_by_scorer)]
    assert fused(*better) >= fused(*evidence_by_scorer)


def test_the_teachers_recording_moves_an_english_score():
    assert fused(85, 40, np.nan, np.nan) < 85 < fused(85, 100, np.nan, np.nan)


def test_words_with_full_marks_for_their_phones_still_differ_by_their_likeness_to_the_teacher():
    assert round(fused(100, 92, 90, 90)) < round(fused(100, 100, 100, 100)) == 100
