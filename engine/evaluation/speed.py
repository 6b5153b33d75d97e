"""Assessment time, as a ratio to the encoder pass alone on the same clips."""

import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from engine.acoustic.encoder import Encoder
from engine.assessor import Assessor
from engine.audio.decode import decode
from engine.evaluation.figures import Figure, bootstrap_figure
from engine.manifest import Row

_CLIPS = 30
_CLIP_SECONDS = 4
_REPEATS = 5


def speed_figures(assessor: Assessor, encoder: Encoder, rows: Sequence[Row], data: str) -> Iterator[Figure]:
    """The ratio of warm wall times, from the audio file to the result.

    `assessor` and `encoder` must use the same number of threads.
    """
    clips = sorted(rows, key=lambda row: abs(row.fields.get("seconds", 0) - _CLIP_SECONDS))[:_CLIPS]
    assessment_seconds, encoder_seconds = [], []
    for row in clips:
        assessment_seconds.append(_median_seconds(assessor.assess, row.audio, row.text))
        encoder_seconds.append(_median_seconds(encoder.encode, decode(row.audio)))
    name = "Warm assessment from the text alone, against the bare encoder pass"
    ids = [row.id for row in clips]
    yield bootstrap_figure(
        name,
        data,
        lambda total, encoder_only: total.sum() / encoder_only.sum(),
        ids,
        assessment_seconds,
        encoder_seconds,
        unit="times",
    )


def _median_seconds(work: Callable[..., object], *arguments: object) -> float:
    times = []
    for _ in range(_REPEATS):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return float(np.median(times))
