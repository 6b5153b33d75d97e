"""A measured figure, with an interval from resampling speakers."""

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
    """`value` is measured on `count` cases of `data`. `interval` holds 95% of the resampled values."""

    measure: str
    data: str
    value: float
    interval: tuple[float, float] | None
    count: int
    unit: Unit = "number"

    def cells(self) -> tuple[str, ...]:
        """The measure, the data, the value, the interval and the count, as a table shows them."""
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
    """`statistic(*columns)`, where each column and `speakers` have one entry for each case."""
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
    return float(values.mean()) if len(values) else np.nan


def correlation(first: Column, second: Column) -> float:
    """Pearson's, or NaN where either side never varies."""
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return np.nan
    return float(np.corrcoef(first, second)[0, 1])


def f1(flagged: Column, faulty: Column) -> float:
    total = flagged.sum() + faulty.sum()
    return float(2 * (flagged & faulty).sum() / total) if total else np.nan


def auc(scores: Column, positive: Column) -> float:
    """The chance that a positive case outscores a negative one."""
    positives, negatives = int(positive.sum()), int((~positive).sum())
    if not positives or not negatives:
        return np.nan
    return float((rankdata(scores)[positive].sum() - positives * (positives + 1) / 2) / positives / negatives)
