"""What an assessment costs, as a ratio to the bare encoder pass on the same clips."""

import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.assess import Assessor
from engine.audio.decode import decode
from engine.evaluation.figures import Figure, bootstrap_figure
from engine.manifest import Row

_CLIPS = 30
_CLIP_SECONDS = 4
_REPEATS = 5


def speed_figures(assessor: Assessor, encoder: Encoder, rows: Sequence[Row], data: str) -> Iterator[Figure]:
    """Both are warm and on the same threads. The assessment runs from the file to the result."""
    clips = sorted(rows, key=lambda row: abs(row.fields.get("seconds", 0) - _CLIP_SECONDS))[:_CLIPS]
    whole, bare = [], []
    for row in clips:
        whole.append(_median_seconds(assessor.assess, row.audio, row.text))
        bare.append(_median_seconds(encoder.encode, decode(row.audio)))
    name = "Warm assessment from the text alone, against the bare encoder pass"
    ids = [row.id for row in clips]
    yield bootstrap_figure(
        name, data, lambda ours, floor: ours.sum() / floor.sum(), ids, whole, bare, unit="times"
    )


def _median_seconds(work: Callable[..., object], *arguments: object) -> float:
    times = []
    for _ in range(_REPEATS):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return float(np.median(times))
