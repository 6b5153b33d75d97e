"""Quantiles of short arrays. NumPy's own spend ten times as long on their options as on the sort."""

import numpy as np

from engine.arrays import Floats


def quantile(values: Floats, share: float) -> float:
    """`np.quantile` of (values,), of which there is at least one, and no NaN."""
    ranked, place = np.sort(values), share * (len(values) - 1)
    below, above = ranked.item(int(place)), ranked.item(min(int(place) + 1, len(values) - 1))
    return float(below + (above - below) * (place % 1))


def median(values: Floats) -> float:
    return quantile(values, 0.5)
