"""The speech encoder: whisper-base's, in int8."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

import numpy as np

from engine.acoustic.mel import STEPS_PER_FRAME, log_mel
from engine.acoustic.runtime import open_model
from engine.arrays import Frames, Samples

ENCODER_FILE = "whisper-base-encoder-int8-v1.onnx"
LAYER_COUNT = 6
WIDTH = 512

WINDOW_FRAMES = 800
"""16 s. Attention costs the square of the length, and the recogniser learned from clips no longer."""
CONTEXT_FRAMES = 50
"""What a window hears of its neighbours, so that no frame that is kept lies at a cut."""

Encoding: TypeAlias = Mapping[int, Frames]
"""Each layer's layer-normalised output, (frames, 512), by layer number from 1 to 6."""


class Encoder:
    def __init__(self, path: Path, *, threads: int | None = None) -> None:
        self._session = open_model(path, threads=threads)

    def encode(self, samples: Samples) -> Encoding:
        """One vector for each 20 ms of `samples`, which may be of any length from one frame up."""
        mel = log_mel(samples)
        pieces = []
        for heard, kept in windows(mel.shape[1] // STEPS_PER_FRAME):
            steps = mel[None, :, heard.start * STEPS_PER_FRAME : heard.stop * STEPS_PER_FRAME]
            pieces.append([layer[0, kept] for layer in self._session.run(None, {"mel": steps})])
        layers = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
        return dict(enumerate(layers, start=1))


def windows(frames: int) -> Iterator[tuple[slice, slice]]:
    """Equal windows over `frames`: what each one hears, and which part of that it contributes."""
    count = 1 if frames <= WINDOW_FRAMES else -(-frames // (WINDOW_FRAMES - 2 * CONTEXT_FRAMES))
    for start, end in pairwise(index * frames // count for index in range(count + 1)):
        first = max(0, start - CONTEXT_FRAMES)
        yield slice(first, min(frames, end + CONTEXT_FRAMES)), slice(start - first, end - first)
