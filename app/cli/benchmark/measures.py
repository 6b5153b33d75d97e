"""Benchmark results with their targets, and timing helpers."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import median
from typing import Literal, TypeVar

T = TypeVar("T")

ROUNDS = 5


@dataclass(frozen=True)
class BenchmarkResult:
    """One figure and its target. `basis` gives the raw timings, and `form` is the value's format string."""

    name: str
    value: float
    basis: str
    bound: Literal["at most", "at least", "over"] | None = None
    target: float = 0.0
    form: str = "{:.2f}×"

    @property
    def holds(self) -> bool:
        if self.bound == "at most":
            return self.value <= self.target
        return (
            self.bound is None
            or self.value > self.target
            or (self.bound, self.value) == ("at least", self.target)
        )

    def cells(self) -> tuple[str, str, str, str]:
        target = f"{self.bound} {self.form.format(self.target)}: {'met' if self.holds else 'MISSED'}"
        return self.name, self.form.format(self.value), self.basis, target if self.bound else ""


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
