from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.scoring.dtw.units import unit_starts


def test_units_start_where_the_sound_changes():
    sounds = np.repeat([0, 1, 2], [4, 6, 3])
    assert unit_starts((sounds[:, None] != sounds).astype(np.float32), 0.5).tolist() == [0, 4, 10]


@given(st.integers(1, 7), st.integers(0, 999))
def test_no_other_division_costs_less_by_lees_formula(frames, seed):
    points = np.random.default_rng(seed).random(frames, np.float32)
    distances = np.abs(points[:, None] - points)

    def cost(starts):
        blocks = (distances[start:end, start:end] for start, end in pairwise([*starts, frames]))
        return sum(0.2 + np.tril(block).sum() / len(block) for block in blocks)

    divisions = ([0, *cuts] for count in range(frames) for cuts in combinations(range(1, frames), count))
    assert cost(unit_starts(distances, 0.2)) == pytest.approx(min(map(cost, divisions)), abs=1e-5)
