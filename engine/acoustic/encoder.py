"""The speech encoders, in int8: whisper-base's, and the large one, which is whisper-small's."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np

from engine.acoustic.mel import STEPS_PER_FRAME, log_mel
from engine.acoustic.runtime import open_model
from engine.arrays import Frames, Samples

LAYERS = (3, 4, 5, 6)
"""The layers whose output some scorer uses."""
WIDTH = 512
LARGE_LAYERS = (9, 12)
"""The large encoder's. No number is also in `LAYERS`, so one `Encoding` can hold the layers of both."""
LARGE_WIDTH = 768

WINDOW_FRAMES = 800
"""16 s. Attention costs the square of the length, and the recogniser learned from clips no longer."""
CONTEXT_FRAMES = 50
"""The overlap on each side of a window, so that every kept frame has context."""
_LONGEST_IN_SINGLE_PRECISION = 3000
"""A minute. Five minutes would take 120 MB, and half precision is still far finer than the int8 weights."""

Encoding: TypeAlias = Mapping[int, Frames]
"""Each layer's layer-normalised output, (frames, width), by its number.

That of a long recording is float16, so convert a part of it before computing.
"""


class Encoder:
    """Runs the ONNX encoder, in overlapping windows for long audio."""

    def __init__(self, path: Path, *, threads: int | None = None, layers: tuple[int, ...] = LAYERS) -> None:
        self._session, self._layers = open_model(path, threads=threads), layers

    def encode(self, samples: Samples) -> Encoding:
        """One vector for each 20 ms of `samples`, which may be of any length from one frame up."""
        mel = log_mel(samples)
        frames, start = mel.shape[1] // STEPS_PER_FRAME, 0
        precision = np.float32 if frames <= _LONGEST_IN_SINGLE_PRECISION else np.float16
        encoding: Encoding = {layer: np.empty((frames, width_of(layer)), precision) for layer in self._layers}
        for window, kept in windows(frames):
            steps = mel[None, :, window.start * STEPS_PER_FRAME : window.stop * STEPS_PER_FRAME]
            outputs = self._session.run([f"layer{layer}" for layer in self._layers], {"mel": steps})
            end = start + kept.stop - kept.start
            for whole, output in zip(encoding.values(), outputs, strict=True):
                whole[start:end] = output[0, kept]
            start = end
        return encoding


def width_of(layer: int) -> int:
    return LARGE_WIDTH if layer in LARGE_LAYERS else WIDTH


def windows(frames: int, longest: int = WINDOW_FRAMES) -> Iterator[tuple[slice, slice]]:
    """Split `frames` into equal, overlapping windows. Yields each one's input slice and its part to keep."""
    count = 1 if frames <= longest else -(-frames // (longest - 2 * CONTEXT_FRAMES))
    for start, end in pairwise(index * frames // count for index in range(count + 1)):
        first = max(0, start - CONTEXT_FRAMES)
        yield slice(first, min(frames, end + CONTEXT_FRAMES)), slice(start - first, end - first)
