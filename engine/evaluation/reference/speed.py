"""What references cost, in processor time, which includes the voices' child processes."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from engine.assess import Assessor
from engine.audio.decode import decode
from engine.evaluation.figures import Column, Figure, bootstrap_figure
from engine.manifest import Row

_REPEATS = 7


def speed_figures(assessor: Assessor, pairs: Sequence[tuple[Row, Row]], data: str) -> Iterator[Figure]:
    """`pairs` are attempts and their references. `assessor` runs on one thread, and remembers nothing."""
    preparing, assessing, bare = [], [], []
    for row, teacher in pairs:
        start = _cpu_seconds()
        item = assessor.prepare(row.text, references=[teacher.audio])
        preparing.append(_cpu_seconds() - start)
        assessing.append(_median_cpu_seconds(partial(assessor.assess_item, row.audio, item)))
        bare.append(_median_cpu_seconds(partial(assessor._encoder.encode, decode(row.audio))))
    ids = [row.id for row, _ in pairs]
    name = "Warm assessment with all four scorers, against the bare encoder pass"
    yield bootstrap_figure(name, data, _ratio, ids, assessing, bare, unit="times")
    name = "Preparing a sentence from one reference, against such an assessment"
    yield bootstrap_figure(name, data, _ratio, ids, preparing, assessing, unit="times")


def _ratio(ours: Column, floor: Column) -> float:
    return float(ours.sum() / floor.sum())


def _cpu_seconds() -> float:
    return time.process_time() + os.times().children_user + os.times().children_system


def _median_cpu_seconds(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(_REPEATS):
        start = _cpu_seconds()
        work()
        seconds.append(_cpu_seconds() - start)
    return float(np.median(seconds))
