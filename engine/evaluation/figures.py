"""Evaluation statistics, and figures with speaker-level bootstrap intervals."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.stats import rankdata

Column: TypeAlias = NDArray[Any]
Unit: TypeAlias = Literal["number", "percent", "points", "ms", "times"]

_RESAMPLES = 500
_FORMATS: dict[Unit, str] = {
    "number": "{:.3f}",
    "percent": "{:.1%}",
    "points": "{:.1f}",
    "ms": "{:.0f} ms",
    "times": "{:.2f}×",
}


@dataclass(frozen=True)
class Figure:
    """One row of a results table.

    `value` is the statistic named `measure` over `count` cases of the data set named `data`. `interval` is
    its 95% bootstrap interval, or None if there are fewer than two speakers.
    """

    measure: str
    data: str
    value: float
    interval: tuple[float, float] | None
    count: int
    unit: Unit = "number"

    def cells(self) -> tuple[str, ...]:
        """The table cells: measure, data, value, interval and count."""
        show = _FORMATS[self.unit].format
        value = show(self.value) if np.isfinite(self.value) else "none"
        interval = " to ".join(map(show, self.interval)) if self.interval else ""
        return self.measure, self.data, value, interval, f"{self.count:,}"


def bootstrap_figure(
    name: str,
    data: str,
    statistic: Callable[..., float],
    speakers: Sequence[Hashable],
    *columns: ArrayLike,
    unit: Unit = "number",
) -> Figure:
    """Compute `statistic(*columns)` and its 95% percentile bootstrap interval.

    `speakers` and each column have one entry per case. Whole speakers are resampled, because one speaker's
    cases are correlated.
    """
    arrays = [np.asarray(column) for column in columns]
    if not len(speakers):
        return Figure(name, data, np.nan, None, 0, unit)
    cases: dict[Hashable, list[int]] = {}
    for index, speaker in enumerate(speakers):
        cases.setdefault(speaker, []).append(index)
    groups = [np.array(indices) for indices in cases.values()]
    values = []
    for draw in np.random.default_rng(0).integers(len(groups), size=(_RESAMPLES, len(groups))):
        chosen = np.concatenate([groups[index] for index in draw])
        values.append(statistic(*(array[chosen] for array in arrays)))
    finite = [value for value in values if np.isfinite(value)]
    interval = None
    if len(groups) > 1 and finite:
        low, high = np.percentile(finite, [2.5, 97.5])
        interval = float(low), float(high)
    return Figure(name, data, float(statistic(*arrays)), interval, len(speakers), unit)


def mean(values: Column) -> float:
    """The arithmetic mean, or NaN for no values."""
    return float(values.mean()) if len(values) else np.nan


def correlation(first: Column, second: Column) -> float:
    """Pearson's correlation, or NaN if either column is constant."""
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return np.nan
    return float(np.corrcoef(first, second)[0, 1])


def f1(predicted: Column, actual: Column) -> float:
    """The F1 score of two boolean columns, or NaN if neither has a positive."""
    total = predicted.sum() + actual.sum()
    return float(2 * (predicted & actual).sum() / total) if total else np.nan


def auc(scores: Column, positive: Column) -> float:
    """The area under the ROC curve, by the Mann-Whitney statistic. NaN if a class is empty."""
    positives, negatives = int(positive.sum()), int((~positive).sum())
    if not positives or not negatives:
        return np.nan
    return float((rankdata(scores)[positive].sum() - positives * (positives + 1) / 2) / positives / negatives)
