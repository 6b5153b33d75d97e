import numpy as np
import pytest

from engine.scoring.fusion.likeness import LikenessMeasures, LikenessScale

SPREADS = np.array([0.05, 1, 3])


def measures(standard, *, robot=0, frames=15):
    """Words at `standard` deviations, on three unlike scales. A robot's reference adds four deviations."""
    count = len(standard)
    conditions = np.column_stack([np.ones(count), np.full(count, robot)])
    return LikenessMeasures((standard + 4 * robot) * SPREADS + 0.3, conditions, np.full(count, frames))


def natives(seed, robot):
    rng = np.random.default_rng(seed)
    return measures(0.6 * rng.normal(size=(2000, 1)) + 0.8 * rng.normal(size=(2000, 3)), robot=robot)


@pytest.fixture(scope="module")
def scale():
    return LikenessScale.fit([natives(0, 0), natives(1, 1)])


@pytest.mark.parametrize("robot", [0, 1])
@pytest.mark.parametrize("missing", [[], [1, 2]])
def test_new_natives_are_standard_whatever_the_reference_and_the_scorers(scale, robot, missing):
    new = natives(2, robot)
    new.departures[:, missing] = np.nan
    scores = scale.standard_scores(new)
    assert (scores.mean(), scores.std()) == pytest.approx((0, 1), abs=0.07)
    assert scale.likeness(new)[1] == pytest.approx(90, abs=2)


def test_an_odd_word_stands_out_and_more_so_when_it_is_long(scale):
    standard = np.zeros((9, 3))
    standard[4] = 3
    short, long = (scale.likeness(measures(standard, frames=frames))[0] for frames in (4, 30))
    assert long[4] < short[4] < short[0] - 10
    assert long[4] < 50


def test_a_word_that_no_scorer_compared_has_no_likeness(scale):
    words, reading = scale.likeness(measures(np.array([[np.nan] * 3, [0] * 3])))
    assert words == [None, reading]
    assert scale.likeness(measures(np.full((1, 3), np.nan))) == ([None], None)
