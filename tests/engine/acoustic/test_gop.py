from collections import Counter
from itertools import groupby, product

import numpy as np
import pytest

from engine.acoustic.codes import BLANK, CODE_COUNT
from engine.acoustic.gop import gop_log_likelihoods


@pytest.mark.parametrize(("before", "after"), [(1, 2), (BLANK, 2), (1, BLANK), (BLANK, BLANK)])
@pytest.mark.parametrize("middle", [3, BLANK])
def test_a_likelihood_is_the_sum_over_every_path_that_spells_it_with_or_without_its_neighbours(
    before, middle, after
):
    probabilities = np.full((6, CODE_COUNT), 1e-12)
    probabilities[:, :4] = np.random.default_rng(0).dirichlet([5] * 4, 6)
    spelled = Counter()
    for path in product(range(4), repeat=6):
        spelled[tuple(code for code, _ in groupby(path) if code)] += probabilities[range(6), path].prod()
    firsts, lasts = ({BLANK: 0.03} | {neighbour: 1} for neighbour in (before, after))
    expected = sum(
        firsts[first] * lasts[last] * spelled[tuple(code for code in (first, middle, last) if code)]
        for first, last in product(firsts, lasts)
    )
    scores = gop_log_likelihoods(np.log(probabilities), np.array([[before, 3, after]]), np.array([[0, 6]]))
    assert scores[0, middle] == pytest.approx(np.log(expected), abs=1e-4)
