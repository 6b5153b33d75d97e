import numpy as np
import pytest
from scipy.stats import pearsonr
from sklearn.metrics import f1_score, roc_auc_score

from engine.evaluation.figures import auc, bootstrap_figure, correlation, f1, mean


@pytest.mark.parametrize("seed", range(5))
def test_the_statistics_agree_with_the_libraries(seed):
    rng = np.random.default_rng(seed)
    scores, marks = rng.integers(10, size=(2, 60))
    assert correlation(scores, marks) == pytest.approx(pearsonr(scores, marks).statistic)
    assert f1(scores < 4, marks < 3) == pytest.approx(f1_score(marks < 3, scores < 4))
    assert auc(scores, marks > 5) == pytest.approx(roc_auc_score(marks > 5, scores))


def test_the_interval_comes_from_speakers_not_from_their_many_words():
    by_speaker = np.random.default_rng(0).normal(size=40)
    figure = bootstrap_figure("mean", "made up", mean, np.repeat(range(40), 100), np.repeat(by_speaker, 100))
    low, high = figure.interval
    assert low < figure.value < high
    assert high - low == pytest.approx(2 * 1.96 * by_speaker.std() / np.sqrt(40), rel=0.15)


def test_one_speaker_gives_no_interval_and_no_cases_no_value():
    assert bootstrap_figure("m", "d", mean, ["a", "a"], [0, 1], unit="percent").cells() == (
        "m",
        "d",
        "50.0%",
        "",
        "2",
    )
    assert bootstrap_figure("m", "d", mean, [], []).cells() == ("m", "d", "none", "", "0")
