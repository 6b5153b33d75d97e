import numpy as np
import pytest

from engine.quantiles import median, quantile


@pytest.mark.parametrize("count", [1, 2, 3, 10, 101])
def test_quantiles_are_numpys(count):
    values = np.random.default_rng(count).normal(size=count).astype(np.float32)
    shares = [0, 0.1, 0.5, 0.8, 1]
    assert [quantile(values, share) for share in shares] == pytest.approx(np.quantile(values, shares))
    assert median(values) == pytest.approx(np.median(values))
