"""Benchmark results with their targets, and timing helpers."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Literal, TypeAlias, TypeVar

T = TypeVar("T")

ROUNDS = 5
MAX_MEGABYTES = 600
VNNI_SPEED_UP = 3.5
"""How many times as fast the encoder is on a processor with VNNI."""

Bound: TypeAlias = Literal["at most", "at least", "over"]


@dataclass(frozen=True)
class BenchmarkResult:
    """One figure and its target. `basis` gives the raw timings, and `form` is the value's format string.

    `with_vnni` is the value as it would be with an encoder `VNNI_SPEED_UP` times as fast.
    """

    name: str
    value: float
    basis: str
    bound: Bound | None = None
    target: float = 0.0
    form: str = "{:.2f}×"
    with_vnni: float | None = None

    @property
    def holds(self) -> bool:
        if self.bound == "at most":
            return self.value <= self.target
        return (
            self.bound is None
            or self.value > self.target
            or (self.bound, self.value) == ("at least", self.target)
        )

    def cells(self, *, projected: bool = False) -> list[str]:
        """The measure, value, basis and target and, if `projected`, the value with VNNI."""
        target = f"{self.bound} {self.form.format(self.target)}: {'met' if self.holds else 'MISSED'}"
        cells = [self.name, self.form.format(self.value), self.basis, target if self.bound else ""]
        return cells + ["" if self.with_vnni is None else self.form.format(self.with_vnni)] * projected


def time_ratio(
    name: str, seconds: float, against: float, bound: Bound, target: float, *, encoding: tuple[float, float]
) -> BenchmarkResult:
    """The ratio of two times, of which the encoder takes the seconds in `encoding`."""
    saved = [each * (1 - 1 / VNNI_SPEED_UP) for each in encoding]
    with_vnni = (seconds - saved[0]) / (against - saved[1])
    return BenchmarkResult(
        name, seconds / against, in_ms(seconds, against), bound, target, with_vnni=with_vnni
    )


def time_once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def time_interleaved(cases: Sequence[T], *works: Callable[[T], object], rounds: int = ROUNDS) -> list[float]:
    """Seconds per case for each function: the mean of per-case medians, after one warm-up run.

    The functions are interleaved, so that machine noise affects them equally.
    """
    means = [0.0] * len(works)
    for case in cases:
        times = [[time_once(partial(work, case)) for work in works] for _ in range(rounds + 1)][1:]
        means = [
            mean + median(own) / len(cases) for mean, own in zip(means, zip(*times, strict=True), strict=True)
        ]
    return means


def in_ms(*seconds: float) -> str:
    return " against ".join(f"{1000 * each:,.0f} ms" for each in seconds)
