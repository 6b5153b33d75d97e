import numpy as np
import pytest

from engine.scoring.dtw.gradients import oriented_gradients


def by_definition(image, chosen):
    padded = np.pad(image.astype(float), 1, mode="edge")
    rightward, upward = padded[1:-1, 2:] - padded[1:-1, :-2], padded[:-2, 1:-1] - padded[2:, 1:-1]
    bins = (np.degrees(np.arctan2(upward, rightward)) % 360 // 20).astype(int)
    cells = max(3, -(-len(image) // 3))
    histograms = np.zeros((cells, cells, 18))
    np.add.at(histograms, (*np.indices(image.shape) // 3, bins), np.hypot(rightward, upward) * chosen)
    blocks = [
        histograms[top : top + 3, left : left + 3].ravel() for top, left in np.ndindex(cells - 2, cells - 2)
    ]
    return np.concatenate([block / np.sqrt(block @ block + 1e-4) for block in blocks])


@pytest.mark.parametrize("side", [1, 4, 13, 36])
def test_histograms_match_the_definition_even_where_a_gradient_lies_on_an_axis(side):
    rng = np.random.default_rng(side)
    image, units = rng.integers(0, 4, (side, side)).astype(np.float32), np.sort(rng.integers(0, 4, side))
    expected = [by_definition(image, chosen) for chosen in (True, units[:, None] == units)]
    assert oriented_gradients(image, units) == pytest.approx(np.array(expected), abs=1e-5)
