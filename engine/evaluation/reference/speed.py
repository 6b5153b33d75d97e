"""The CPU time of scoring against references, including the synthesisers' child processes."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from engine.assessor import Assessor
from engine.audio.decode import decode
from engine.evaluation.figures import Column, Figure, bootstrap_figure
from engine.manifest import Row

_REPEATS = 7


def speed_figures(assessor: Assessor, pairs: Sequence[tuple[Row, Row]], data: str) -> Iterator[Figure]:
    """Assessment time against encoder time, and preparation time against assessment time.

    `pairs` holds (attempt, reference). `assessor` must run on one thread and cache nothing.
    """
    preparing, assessing, encoding = [], [], []
    for row, reference in pairs:
        start = _cpu_seconds()
        item = assessor.prepare(row.text, references=[reference.audio])
        preparing.append(_cpu_seconds() - start)
        assessing.append(_median_cpu_seconds(partial(assessor.assess_item, row.audio, item)))
        encoding.append(_median_cpu_seconds(partial(assessor.pipeline.encoder.encode, decode(row.audio))))
    ids = [row.id for row, _ in pairs]
    name = "Warm assessment with all four scorers, against the bare encoder pass"
    yield bootstrap_figure(name, data, _ratio, ids, assessing, encoding, unit="times")
    name = "Preparing a sentence from one reference, against such an assessment"
    yield bootstrap_figure(name, data, _ratio, ids, preparing, assessing, unit="times")


def _ratio(numerator: Column, denominator: Column) -> float:
    return float(numerator.sum() / denominator.sum())


def _cpu_seconds() -> float:
    return time.process_time() + os.times().children_user + os.times().children_system


def _median_cpu_seconds(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(_REPEATS):
        start = _cpu_seconds()
        work()
        seconds.append(_cpu_seconds() - start)
    return float(np.median(seconds))
