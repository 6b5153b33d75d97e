import numpy as np
import pytest

from engine.scoring.dtw import piecewise
from engine.scoring.dtw.paths import DtwCosts
from engine.scoring.dtw.spaces import EncoderSpace, unit_rows

SPACE = EncoderSpace((), np.zeros(0), np.zeros(0))


@pytest.mark.parametrize("skipped", [(), (7, 30), range(20, 50), range(25, 80)], ids=str)
def test_a_path_in_pieces_is_the_whole_matrixs_path(monkeypatch, skipped):
    rng = np.random.default_rng(0)
    phones = unit_rows(rng.normal(size=(80, 4, 64)).reshape(-1, 64)).astype(np.float32).reshape(80, 4, 64)
    columns = []
    for word in set(range(80)) - set(skipped):
        columns += [
            np.repeat(phones[word], rng.integers(4, 8, 4), axis=0),
            np.zeros((12 * (word % 5 == 0), 64)),
        ]
    attempt = np.concatenate(columns, dtype=np.float32)
    rows, first_rows = np.repeat(phones.reshape(-1, 64), 5, axis=0), np.arange(81) * 20
    silence = attempt.any(axis=1).astype(np.float32)
    problem = piecewise.DtwProblem(attempt, rows, silence, first_rows, np.arange(1600) % 20 == 0)
    whole = piecewise.solve(problem, SPACE, DtwCosts())
    monkeypatch.setattr(piecewise, "_MOST_CELLS", 200_000)
    pieces = piecewise.solve(problem, SPACE, DtwCosts())
    assert set(pieces.cells[:, 0] // 20) == set(range(80)) - set(skipped)
    assert len(pieces.kinds) == len(pieces.nearest) == len(attempt)
    assert (np.diff(pieces.cells, axis=0) >= 0).all()
    assert pieces.cost == pytest.approx(whole.cost, rel=0.03)
